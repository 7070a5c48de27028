"""A driver that joins a transmitter to its receivers, frame by frame."""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import HarqError, whole_number
from ..formats.format import Format
from ..signalling.control import MAX_PROCESSES
from ..signalling.scheme import usual_processes
from ..signs import as_llrs
from .faults import SignallingFaults
from .receiver import HarqReceiver
from .tally import Counts, Outcome, Tally
from .transmitter import HarqTransmitter, Transmission

MAX_RECEIVERS = 2
MAX_STREAMS = 2


class HarqLink:
    """Two receivers are soft handover, and two formats the streams of MIMO.

    `channel(sent, stream, receiver)` gives the N_data soft values of a `Transmission`.
    `rng` draws the payloads and the faults, and `frame` is the next CFN or TTIN.
    The receivers start from a reset.
    """

    def __init__(
        self,
        transmitter: HarqTransmitter,
        receivers: HarqReceiver | Sequence[HarqReceiver],
        formats: Format | Sequence[Format],
        channel: Callable[[Transmission, int, int], ArrayLike],
        rng: np.random.Generator,
        *,
        faults: SignallingFaults | None = None,
        frame: int = 0,
    ) -> None:
        self._transmitter = transmitter
        self._receivers = [receivers] if isinstance(receivers, HarqReceiver) else list(receivers)
        self._formats = [formats] if isinstance(formats, Format) else list(formats)
        self._channel = channel
        self._rng = rng
        self._faults = faults or SignallingFaults()
        self._check()
        self._wrap = transmitter.scheme.frames(self._formats[0])
        self.frame = whole_number("the frame", frame, 0, self._wrap - 1)
        self._tally = Tally()
        for receiver in self._receivers:
            receiver.reset()

    def run(self, blocks: int) -> Counts:
        """Send so many random blocks, each to its end. The counts include earlier runs."""
        for _ in self.outcomes(blocks):
            pass
        return replace(self._tally.counts)

    def outcomes(self, blocks: int) -> Iterator[Outcome]:
        """As `run`, but tells of each block as it ends."""
        waiting = unfinished = whole_number("the number of blocks", blocks, 0, sys.maxsize)
        transmitter, tally = self._transmitter, self._tally
        while unfinished:
            for stream, fmt in enumerate(self._formats):
                process = self._process(stream)
                if transmitter.busy(process):
                    sent = transmitter.resend(process=process, frame=self.frame)
                elif waiting:
                    waiting -= 1
                    payload = self._rng.integers(2, size=fmt.tb_size, dtype=np.uint8)
                    sent = transmitter.send(payload, fmt, process=process, frame=self.frame)
                    tally.begin(process, payload)
                else:
                    continue
                tally.attempt(process)
                acks = [self._carry(sent, stream, each) for each in range(len(self._receivers))]
                transmitter.answer(process, any(acks))
                if not transmitter.busy(process):
                    unfinished -= 1
                    yield tally.end(process)
            tally.counts.frames += 1
            self.frame = (self.frame + 1) % self._wrap

    def _processes(self, end: HarqTransmitter | HarqReceiver) -> int:
        return end.processes or usual_processes(self._formats[0])

    def _process(self, stream: int) -> int:
        """Asynchronous processes are dealt to the streams, and take turns."""
        if self._transmitter.scheme.synchronous:
            return self.frame % self._processes(self._transmitter)
        own = range(stream, self._processes(self._transmitter), len(self._formats))
        return own[self._tally.counts.frames % len(own)]

    def _carry(self, sent: Transmission, stream: int, receiver: int) -> bool:
        """One attempt to one receiver, and whether an ACK comes back."""
        values = self._channel(sent, stream, receiver)
        soft = as_llrs(values, "soft values from the channel", len(sent.bits))
        control = self._faults.control(sent.control, self._transmitter.scheme, self._rng)
        reception = None
        if control is not None:
            reception = self._receivers[receiver].receive(control, soft, frame=sent.frame)
        if reception is not None:
            self._tally.record(sent, receiver, reception)
        return self._faults.ack(None if reception is None else reception.ack, self._rng)

    def _check(self) -> None:
        whole_number("the number of receivers", len(self._receivers), 1, MAX_RECEIVERS)
        streams = whole_number("the number of streams", len(self._formats), 1, MAX_STREAMS)
        scheme, processes = self._transmitter.scheme, self._processes(self._transmitter)
        if not isinstance(self._rng, np.random.Generator):
            raise HarqError("rng must be a numpy Generator, such as np.random.default_rng(1)")
        if any(
            (end.scheme, self._processes(end)) != (scheme, processes) for end in self._receivers
        ):
            raise HarqError("both ends of a link need the same scheme and number of processes")
        if len(set(self._receivers)) < len(self._receivers):
            raise HarqError("soft handover needs two receivers, not the same one twice")
        if any(map(self._transmitter.busy, range(self._transmitter.processes or MAX_PROCESSES))):
            raise HarqError("a link needs a transmitter that holds no block")
        if streams > 1 and scheme.synchronous:
            raise HarqError(f"the scheme {scheme.name} is synchronous, so it has only one stream")
        if streams > processes:
            raise HarqError("two streams need at least two processes")
        for fmt in self._formats:
            scheme.bands_of(fmt.modulation)
