"""Every vector of one case, from the golden model."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from harq_golden import Channel, Modulation, SoftBuffer, Stage
from harq_golden.arrays import Bits
from harq_golden.mapping.combining import to_collected
from harq_golden.stages import undo_rearrangement
from harq_golden.transmitter import encode_block, send_coded

from ...presentation.fields import attempt_fields, version_fields
from ...publishing.stimulus import noise_variance, random_bits, with_noise
from .case import Case
from .vector import GoldenVector, Packing

DESCRIPTOR_BITS = 96

# In dB. Some bits arrive wrong, and the soft buffer saturates after a few transmissions.
_USUAL_ESN0 = {Modulation.BPSK: 3, Modulation.QPSK: 6, Modulation.QAM16: 12, Modulation.QAM64: 18}


def case_vectors(
    case: Case, folder: str, seed: int, packing: Packing, esn0: float | None
) -> tuple[list[GoldenVector], dict[str, Any]]:
    """The vectors, and what the manifest says of the case."""
    from harq_rtl import allocate_descriptor, descriptor, read_descriptor  # Amaranth is slow.

    block, fixed, key = case.formats[0], packing.fixed, f"{seed} {folder}"
    esn0 = esn0 if case.esn0 is None else case.esn0
    payload = random_bits(f"{key} payload", block.tb_size) if case.payload is None else case.payload
    encoded = encode_block(payload, block)
    if block.channel is Channel.TDD:
        del encoded[Stage.SCRAMBLED]  # It follows bit collection.
    shared = {
        "payload": payload,
        **{stage.value: bits for stage, bits in encoded.items()},
        "allocate": _lowest_first(allocate_descriptor(0, block.n_buffer)),
        "read": _lowest_first(read_descriptor(0)),
    }
    vectors = [GoldenVector(folder, stage, None, bits, packing) for stage, bits in shared.items()]
    records, buffer = [], SoftBuffer(fixed)
    transmissions = zip(case.formats, case.versions, case.attempts, strict=True)
    for number, (fmt, version, attempt) in enumerate(transmissions, 1):
        modulation = fmt.modulation
        level = _USUAL_ESN0[modulation] if esn0 is None else esn0
        n0 = noise_variance(level)
        gain = fixed.gain(modulation, n0)
        word = descriptor(fmt, version, new_data=number == 1, gain=gain)
        sent = send_coded(encoded[Stage.CODED], fmt, version)
        samples = fixed.modulate(sent[Stage.CHANNEL], modulation)
        received = with_noise(f"{key} noise {number}", samples, modulation, n0, fixed)
        demapped = fixed.demap(received, modulation, gain)
        interleaved = undo_rearrangement(demapped, fmt, version)
        buffer.combine(demapped, fmt, version, signed=True)
        own: dict[str, NDArray[Any]] = {
            "tx_descriptor": _lowest_first(word),
            **{f"tx_{stage}": bits for stage, bits in sent.items()},
            "tx_samples": samples,
            "rx_samples": received,
            "rx_demapped": demapped,
            "rx_interleaved": interleaved,
            "rx_collected": to_collected(interleaved, fmt),
            "rx_buffer": buffer.read(),
        }
        vectors += [GoldenVector(folder, stage, number, own[stage], packing) for stage in own]
        signalled = attempt_fields(attempt, modulation) if attempt else {}
        records.append(
            {"modulation": modulation.value, "n_data": fmt.n_data}
            | (signalled or version_fields(version, modulation))
            | {"esn0": float(level), "unit": fixed.unit(modulation), "gain": gain}
            | {"descriptor": f"{word:024x}"}
        )
    return vectors, {
        "name": case.name,
        "folder": folder,
        "channel": block.channel.value,
        "tb_size": block.tb_size,
        "n_ir": block.n_ir,
        "n_tti": block.n_tti,
        "payload": "seed" if case.payload is None else "given",
        "scheme": case.scheme,
        "transmissions": records,
    }


def _lowest_first(word: int) -> Bits:
    return np.array([word >> place & 1 for place in range(DESCRIPTOR_BITS)], np.uint8)
