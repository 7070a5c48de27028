"""The sending HARQ entity: stop-and-wait processes that hold a block until it is answered."""

from dataclasses import dataclass
from typing import NamedTuple

from numpy.typing import ArrayLike

from ..arrays import Bits
from ..errors import HarqError, whole_number
from ..formats.format import Format
from ..formats.version import Version
from ..receiver import block_of
from ..signalling.attempts import as_scheme
from ..signalling.control import (
    MAX_ATTEMPTS,
    MAX_PROCESSES,
    Control,
    Decision,
    VersionController,
    check_processes,
    process_number,
)
from ..signalling.scheme import Scheme, Signalling
from ..transmitter import Stage, encode_block, send_coded


class Transmission(NamedTuple):
    """Only `control` and `bits` go on the air. The rest is for the caller's records."""

    control: Control
    bits: Bits
    frame: int
    process: int
    attempt: int
    """Counted from 0, and on through a flush."""
    version: Version
    payload: Bits


@dataclass
class _SentBlock:
    coded: Bits
    latest: Transmission
    answered: bool = False


class HarqTransmitter:
    """Each `send` or `resend` on a process is followed by one `answer`.

    `processes` is N_ARQ, by default the usual one of the format. `frame` is the CFN or the TTIN,
    which a scheme that reads it needs. Under a synchronous scheme the frame tells the process,
    which may then be left out. A call that raises changes nothing.
    """

    def __init__(
        self, scheme: Scheme | str, *, processes: int | None = None, max_attempts: int = 4
    ) -> None:
        self.scheme = as_scheme(scheme)
        self.processes = None if processes is None else check_processes(processes)
        self.max_attempts = whole_number("the limit on attempts", max_attempts, 1, MAX_ATTEMPTS)
        self._controller = VersionController()
        self._blocks: dict[int, _SentBlock] = {}

    def busy(self, process: int) -> bool:
        """Whether the process holds a block."""
        return self._checked(process) in self._blocks

    def send(
        self,
        payload: ArrayLike,
        fmt: Format,
        *,
        process: int | None = None,
        frame: int | None = None,
    ) -> Transmission:
        """The first attempt of a new block of `tb_size` bits."""
        process, frame = self._place(fmt, process, frame)
        if process in self._blocks:
            raise HarqError(f"process {process} still holds a block, so it cannot take a new one")
        stages = encode_block(payload, fmt)
        coded, bits = stages[Stage.CODED], stages[Stage.CRC][..., : fmt.tb_size]
        if coded.ndim > 1:
            raise HarqError("a HARQ process sends one block at a time, not a batch")
        return self._emit(bits, coded, self._choose(fmt, True, process, frame), frame, 0)

    def resend(
        self,
        fmt: Format | None = None,
        *,
        process: int | None = None,
        frame: int | None = None,
        pointer: int | None = None,
        flush: bool = False,
    ) -> Transmission:
        """The next attempt, in the last one's format unless `fmt` changes modulation or N_data.

        `pointer` overrides a pointer scheme's order. `flush` signals the block as if it were new.
        """
        if not self._blocks:
            raise HarqError("the transmitter holds no block")
        # Any held format will do to find the process, since they all have one N_ARQ.
        process, frame = self._place(fmt or self._formats()[0], process, frame)
        block = self._held(process)
        if not block.answered:
            raise HarqError(f"process {process} still waits for the answer to its last attempt")
        last = block.latest.control
        fmt = fmt or last.fmt
        if block_of(fmt) != block_of(last.fmt):
            raise HarqError(f"cannot resend ({last.fmt}) as another block ({fmt})")
        if pointer is None:
            decision = self._choose(fmt, flush, process, frame)
        else:
            control = last._replace(fmt=fmt, value=self._pointer(pointer, fmt, flush))
            decision = self._controller.follow(
                self.scheme, control, frame=frame, processes=self.processes
            )
        return self._emit(
            block.latest.payload, block.coded, decision, frame, block.latest.attempt + 1
        )

    def answer(self, process: int, ack: bool) -> None:
        """Silence counts as a NACK. An ACK frees the process, and so does its last NACK."""
        block = self._held(self._checked(process))
        if block.answered:
            raise HarqError(f"the last attempt of process {process} has been answered already")
        block.answered = True
        if ack or block.latest.attempt + 1 == self.max_attempts:
            del self._blocks[process]

    def _choose(self, fmt: Format, new_data: bool, process: int, frame: int) -> Decision:
        return self._controller.choose(
            self.scheme,
            fmt,
            new_data=new_data,
            process=process,
            frame=frame,
            processes=self.processes,
        )

    def _emit(
        self, payload: Bits, coded: Bits, decision: Decision, frame: int, attempt: int
    ) -> Transmission:
        control, process, version = decision.control, decision.process, decision.version
        bits = send_coded(coded, control.fmt, version)[Stage.CHANNEL]
        sent = Transmission(control, bits, frame, process, attempt, version, payload)
        self._blocks[process] = _SentBlock(coded, sent)
        return sent

    def _pointer(self, pointer: int, fmt: Format, flush: bool) -> int:
        if self.scheme.signalling is not Signalling.POINTER:
            raise HarqError(f"the scheme {self.scheme.name} has no pointer to choose")
        if flush:
            raise HarqError("a flush is pointer 0, so leave the pointer out")
        values = max(len(band.versions) for band in self.scheme.bands_of(fmt.modulation))
        return whole_number("a retransmission's pointer", pointer, 1, values - 1)

    def _formats(self) -> list[Format]:
        return [block.latest.control.fmt for block in self._blocks.values()]

    def _place(self, fmt: Format, process: int | None, frame: int | None) -> tuple[int, int]:
        """The process and the frame of an attempt."""
        frame, processes = self.scheme.timing(fmt, frame, self.processes)
        for held in self._formats():
            if self.scheme.timing(held, frame, self.processes) != (frame, processes):
                raise HarqError(
                    f"({fmt}) and ({held}) differ in their usual N_ARQ; give `processes`"
                )
        due = process_number(self.scheme, process, frame, processes)
        if process not in (None, due):
            raise HarqError(f"frame {frame} belongs to process {due}, not {process}")
        return due, frame

    def _checked(self, process: int) -> int:
        return whole_number("the process", process, 0, (self.processes or MAX_PROCESSES) - 1)

    def _held(self, process: int) -> _SentBlock:
        if process not in self._blocks:
            raise HarqError(f"process {process} holds no block")
        return self._blocks[process]
