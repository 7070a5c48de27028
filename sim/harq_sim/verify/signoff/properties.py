"""The HARQ entities, under any loss of control messages and acknowledgements."""

from dataclasses import dataclass, field
from pathlib import Path

import hypothesis
import numpy as np
from hypothesis import strategies as st

from harq_golden import SCHEMES, Format, HarqReceiver, HarqTransmitter, Scheme, SoftBuffer
from harq_golden.entities.transmitter import Transmission
from harq_golden.fast import decode_compiled
from harq_golden.signalling.scheme import Signalling

EXAMPLES = 2000
CLAIM = (
    "Both ends agree on the version and the process. No block is flushed midway or delivered twice."
    " A block whose start can be told has only its own transmissions in the buffer."
)

# Whether the control message arrives, whether the data does, and whether the answer does.
_FATES = st.lists(st.tuples(st.booleans(), st.booleans(), st.booleans()), min_size=8, max_size=40)


@dataclass
class _Observed:
    """What an observer of both ends knows of one block."""

    missed_before: int
    """The blocks in a row, just before this one, of which nothing was heard."""
    heard: bool = False
    is_told_apart: bool = False
    delivered: bool = False
    buffer: SoftBuffer = field(default_factory=SoftBuffer)


def counterexample(examples: int, seed: int, folder: Path) -> str | None:
    """What breaks CLAIM, or None. Only a whole run takes the time to shrink it."""
    settings = hypothesis.settings(
        max_examples=examples,
        phases=[hypothesis.Phase.generate, *[hypothesis.Phase.shrink] * (examples >= EXAMPLES)],
        database=None,
        deadline=None,
        derandomize=False,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    hypothesis.configuration.set_hypothesis_home_dir(folder / "hypothesis")
    try:
        hypothesis.seed(seed)(settings(hypothesis.given(st.data())(_under_losses)))()
    except Exception as error:
        return " ".join(" ".join([repr(error), *getattr(error, "__notes__", ())]).split())
    return None


def _under_losses(data: st.DataObject) -> None:
    draw = data.draw
    scheme = SCHEMES[draw(st.sampled_from(list(SCHEMES)))]
    modulation = draw(st.sampled_from(scheme.modulations))
    channel = "edch" if modulation.axes == 1 else "generic"
    fmt = Format(draw(st.integers(8, 80)), modulation, 120, channel=channel)
    processes, most = draw(st.integers(1, 3)), draw(st.integers(1, 6))
    transmitter = HarqTransmitter(scheme, processes=processes, max_attempts=most)
    receiver = HarqReceiver(scheme, processes=processes, decoder=decode_compiled)
    rng, wrap = np.random.default_rng(0), scheme.frames(fmt)
    blocks: dict[int, _Observed] = {}
    for number, (told, clear, answered) in enumerate(draw(_FATES), draw(st.integers(0, wrap))):
        frame = number % wrap
        process = frame % processes
        if transmitter.busy(process):
            sent = transmitter.resend(process=process, frame=frame)
        else:
            payload = rng.integers(2, size=fmt.tb_size)
            sent = transmitter.send(payload, fmt, process=process, frame=frame)
            last = blocks.get(process)
            blocks[process] = _Observed(0 if not last or last.heard else last.missed_before + 1)
        llrs = 4.0 - 8.0 * sent.bits if clear else rng.normal(size=fmt.n_data) / 4
        ack = told and _receive(receiver, scheme, sent, llrs, blocks[process])
        transmitter.answer(process, ack and answered)


def _receive(
    receiver: HarqReceiver, scheme: Scheme, sent: Transmission, llrs: np.ndarray, block: _Observed
) -> bool:
    reception = receiver.receive(sent.control, llrs, frame=sent.frame)
    if reception is None:
        raise AssertionError("a sound message was refused")
    decision = reception.decision
    _require((decision.process, decision.version) == (sent.process, sent.version), "disagreement")
    if block.heard:
        _require(not decision.new_data, "a flush in mid-block")
    else:
        block.heard, block.is_told_apart = True, _is_told_apart(scheme, sent, block)
        _require(decision.new_data or not block.is_told_apart, "no flush for a new block")
    if reception.payload is not None:
        _require(not block.delivered, "a second delivery")
        block.delivered = True
    if block.is_told_apart:
        _require(reception.ack == block.delivered, "an ACK without a delivery, or the reverse")
        if not reception.duplicate:
            block.buffer.combine(llrs, sent.control.fmt, sent.version)
        _require(np.array_equal(receiver.read(sent.process), block.buffer.read()), "a wrong buffer")
        if reception.payload is not None:
            _require(np.array_equal(reception.payload, sent.payload), "a wrong payload")
    return reception.ack


def _is_told_apart(scheme: Scheme, first_heard: Transmission, block: _Observed) -> bool:
    if scheme.signalling is Signalling.NEW_DATA:
        return bool((block.missed_before + 1) % 2**scheme.indicator_bits)
    return first_heard.attempt == 0


def _require(holds: object, what: str) -> None:
    """An assertion that `python -O` keeps."""
    if not holds:
        raise AssertionError(what)
