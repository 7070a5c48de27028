"""Every vector of one case, from the golden model."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from harq_golden import Channel, FixedPoint, Modulation, SoftBuffer, Stage
from harq_golden.mapping.combining import to_collected
from harq_golden.stages import undo_rearrangement
from harq_golden.transmitter import encode_block, send_coded

from ...presentation.fields import attempt_fields, version_fields
from ...publishing.stimulus import noise_variance, random_bits, with_noise
from .case import Case

DESCRIPTOR_BITS = 96

# In dB. Some bits arrive wrong, and the soft buffer saturates after a few transmissions.
_USUAL_ESN0 = {Modulation.BPSK: 3, Modulation.QPSK: 6, Modulation.QAM16: 12, Modulation.QAM64: 18}


class Vector(NamedTuple):
    stage: str
    kind: Literal["bits", "soft", "iq"]
    values: NDArray[Any]
    transmission: int | None = None

    @property
    def name(self) -> str:
        """tx_channel of transmission 2 is tx2_channel."""
        return self.stage.replace("_", f"{self.transmission or ''}_", 1)

    @property
    def is_descriptor(self) -> bool:
        return self.stage in ("tx_descriptor", "allocate", "read")


def case_vectors(
    case: Case, key: str, fixed: FixedPoint, esn0: float | None
) -> tuple[list[Vector], list[dict[str, Any]]]:
    """The vectors, and what the manifest says of each transmission. `key` seeds the case."""
    from harq_rtl import allocate_descriptor, descriptor, read_descriptor  # Amaranth is slow.

    block = case.formats[0]
    payload = random_bits(f"{key} payload", block.tb_size) if case.payload is None else case.payload
    encoded = encode_block(payload, block)
    if block.channel is Channel.TDD:
        del encoded[Stage.SCRAMBLED]  # It follows bit collection.
    vectors = [
        Vector("payload", "bits", payload),
        *(Vector(stage.value, "bits", bits) for stage, bits in encoded.items()),
        Vector("allocate", "bits", _lowest_first(allocate_descriptor(0, block.n_buffer))),
        Vector("read", "bits", _lowest_first(read_descriptor(0))),
    ]
    records, buffer = [], SoftBuffer(fixed)
    transmissions = zip(case.formats, case.versions, case.attempts, strict=True)
    for number, (fmt, version, attempt) in enumerate(transmissions, 1):
        modulation = fmt.modulation
        level = next(
            each for each in (case.esn0, esn0, _USUAL_ESN0[modulation]) if each is not None
        )
        n0 = noise_variance(level)
        gain = fixed.gain(modulation, n0)
        word = descriptor(fmt, version, new_data=number == 1, gain=gain)
        sent = send_coded(encoded[Stage.CODED], fmt, version)
        samples = fixed.modulate(sent[Stage.CHANNEL], modulation)
        received = with_noise(f"{key} noise {number}", samples, modulation, n0, fixed)
        demapped = fixed.demap(received, modulation, gain)
        interleaved = undo_rearrangement(demapped, fmt, version)
        buffer.combine(demapped, fmt, version, signed=True)
        vectors += [
            Vector("tx_descriptor", "bits", _lowest_first(word), number),
            *(Vector(f"tx_{stage}", "bits", bits, number) for stage, bits in sent.items()),
            Vector("tx_samples", "iq", samples, number),
            Vector("rx_samples", "iq", received, number),
            Vector("rx_demapped", "soft", demapped, number),
            Vector("rx_interleaved", "soft", interleaved, number),
            Vector("rx_collected", "soft", to_collected(interleaved, fmt), number),
            Vector("rx_buffer", "soft", buffer.read(), number),
        ]
        records.append(
            {"modulation": modulation.value, "n_data": fmt.n_data}
            | (
                attempt_fields(attempt, modulation)
                if attempt
                else version_fields(version, modulation)
            )
            | {"esn0": float(level), "unit": fixed.unit(modulation), "gain": gain}
            | {"descriptor": f"{word:024x}"}
        )
    return vectors, records


def _lowest_first(word: int) -> NDArray[np.uint8]:
    return np.array([word >> place & 1 for place in range(DESCRIPTOR_BITS)], np.uint8)
