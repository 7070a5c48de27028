"""A closed loop whose receiving side gets only each word's soft values and each block's samples."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from harq_golden import Channel, Format, block_size
from harq_golden.arrays import Integers
from harq_golden.control import HsScch
from harq_golden.control.tables import SAME_SIZE_INDEX, UE_ID_BITS
from harq_rtl import HsScchOutcome, descriptor, send_descriptor, watch_descriptor

from ..case import Exchange
from ..coverage import Bin
from ..design import Pair
from ..prediction.modem import as_bytes
from ..scoreboard import Mismatch
from ..stimulus.codewords import through_noise
from ..transactions import Command

_N0, _FADE = 0.1, 50
_NUMBER, _ITERATIONS, _N_IR = 2, 2, 3200
_MOST_ROUNDS = 12


class _Fate(Enum):
    CLEAR = auto()
    WORD_FADES = auto()
    BLOCK_FADES = auto()
    ACK_IS_LOST = auto()


# Each process's modulations, one for each block, and the fates of its first transmissions.
_STORIES = (
    (("qpsk", "qpsk"), (_Fate.WORD_FADES, _Fate.BLOCK_FADES)),
    (("qpsk", "16qam"), (_Fate.ACK_IS_LOST, _Fate.CLEAR, _Fate.WORD_FADES)),
    (("64qam", "qpsk"), (_Fate.BLOCK_FADES,)),
)

_EVENTS = (
    _MISSED := "a word is missed",
    _MISSED_TOGGLE := "a word that toggles the indicator is missed",
    _COMBINED := "a block fails, and then passes",
    _SAME_SIZE := "a block is delivered under index 63",
    _DUPLICATE := "a duplicate is acknowledged",
    _TOGGLED := "a process delivers its next block",
    *(f"a block is delivered in {each}" for each in Channel.HSDSCH.modulations),
)


def control_loop_bins(pair: Pair) -> tuple[Bin, ...]:
    return tuple(Bin("control loop", pair.name, label) for label in _EVENTS)


@dataclass
class _Process:
    """The sender's side. It goes by the answers alone."""

    modulations: list[str]
    """Of the blocks that are not yet acknowledged."""
    fates: Iterator[_Fate]
    payloads: list[Integers] = field(default_factory=list)
    word: HsScch = HsScch(1, 1, "qpsk", 0, 0, 0, 1)  # noqa: RUF009
    tb_size: int = 0
    is_new: bool = True
    has_nack: bool = False


class _Answer(NamedTuple):
    ack: bool | None
    """None if the word was missed."""
    delivers: bool = False


async def control_loop(pair: Pair, rng: Generator, exchange: Exchange) -> set[Bin]:
    """Until every block is acknowledged. Each must then have been delivered, once and in order."""
    ue_id, seen = int(rng.integers(2**UE_ID_BITS)), set[str]()
    node_b, ue = _NodeB(pair, ue_id, rng, exchange), _Ue(pair, ue_id, exchange)
    fixed = pair.designs[0].parameters.fixed_point
    for _ in range(_MOST_ROUNDS):
        if not (busy := [each for each in node_b.processes if each.modulations]):
            break
        fates, words, blocks = [next(each.fates, _Fate.CLEAR) for each in busy], [], []
        for process, fate, (bits, samples) in zip(
            busy, fates, await node_b.send(busy), strict=True
        ):
            signs = (1 - 2 * bits) / (_FADE if fate is _Fate.WORD_FADES else 1)
            words.append(fixed.quantise(2 * signs + rng.normal(size=len(signs))))
            faded = samples // (_FADE if fate is _Fate.BLOCK_FADES else 1)
            blocks.append(through_noise(faded, _format(process), fixed, _N0, rng).ravel())
        for process, fate, answer in zip(busy, fates, await ue.receive(words, blocks), strict=True):
            seen.update(_events(process, answer))
            process.is_new = bool(answer.ack) and fate is not _Fate.ACK_IS_LOST
            process.has_nack = not process.is_new and (process.has_nack or answer.ack is False)
            del process.modulations[: process.is_new]

    for number, process in enumerate(node_b.processes):
        sent, got = (
            [each.tolist() for each in side] for side in (process.payloads, ue.delivered[number])
        )
        if process.modulations or got != sent:
            raise Mismatch(
                f"stage payload: process {number} does not deliver each block once, as it was sent"
            )
    return {each for each in control_loop_bins(pair) if each.label in seen}


def _events(process: _Process, answer: _Answer) -> Iterator[str]:
    is_later = len(process.payloads) > 1
    if answer.ack is None:
        yield _MISSED_TOGGLE if process.is_new and is_later else _MISSED
    elif answer.delivers:
        yield f"a block is delivered in {process.word.modulation}"
        yield from [_COMBINED] * process.has_nack + [_TOGGLED] * is_later
        yield from [_SAME_SIZE] * (process.word.size_index == SAME_SIZE_INDEX)
    elif answer.ack:
        yield _DUPLICATE


def _format(process: _Process) -> Format:
    return Format.hsdsch(process.tb_size, process.word.modulation, process.word.codes, _N_IR)


class _NodeB:
    def __init__(self, pair: Pair, ue_id: int, rng: Generator, exchange: Exchange) -> None:
        self._encoder, self._transmitter = pair.designs[:2]
        self._ue_id, self._rng, self._exchange = ue_id, rng, exchange
        self.processes = [_Process(list(blocks), iter(fates)) for blocks, fates in _STORIES]

    async def send(self, busy: list[_Process]) -> list[tuple[Integers, Integers]]:
        """The bits of each one's word, and the samples of its block."""
        blocks = [self._next(each) for each in busy]
        words = [Command(send_descriptor(self._ue_id, *each.word, number=_NUMBER)) for each in busy]
        bits = (await self._exchange(self._encoder, words)).outputs[-len(busy) :]
        samples = (await self._exchange(self._transmitter, blocks)).outputs[-len(busy) :]
        return list(zip(bits, samples, strict=True))

    def _next(self, process: _Process) -> Command:
        """After a NACK the UE knows the size, so a QPSK block goes on in 16QAM, under index 63."""
        rng, word, payload = self._rng, process.word, None
        number = next(n for n, each in enumerate(self.processes) if each is process)
        if process.is_new:
            # A process keeps to one index, as a new size would flush it without the indicator.
            modulation, index = process.modulations[0], number
            offset = 1 + 2 * int(rng.integers(8))
            word = HsScch(offset, 1, modulation, index, number, 0, 1 - word.indicator)
            process.tb_size = block_size(index, modulation, 1, octet_aligned=True)
            payload = as_bytes(rng.integers(2, size=process.tb_size, dtype=np.uint8))
            process.payloads.append(payload)
        elif process.has_nack and word.modulation == "qpsk":
            word = word._replace(modulation="16qam", size_index=SAME_SIZE_INDEX, xrv=2)
        else:
            word = word._replace(xrv=(word.xrv + 4) % 8)
        process.word = word
        sent = descriptor(_format(process), word.xrv, process=number, new_data=process.is_new)
        return Command(sent, payload)


class _Ue:
    """It is told its identity and its buffer once, and nothing about any transmission."""

    def __init__(self, pair: Pair, ue_id: int, exchange: Exchange) -> None:
        self._decoder, self._receiver = pair.designs[2:]
        self._exchange, fixed = exchange, self._receiver.parameters.fixed_point
        gains = {each: fixed.gain(each, _N0) for each in Channel.HSDSCH.modulations}
        self._watch = watch_descriptor(
            ue_id, gain=gains, number=_NUMBER, n_ir=_N_IR, iterations=_ITERATIONS
        )
        self._set_up = self._receiver.allocations([_N_IR] * len(_STORIES))
        self.delivered: list[list[Integers]] = [[] for _ in _STORIES]

    async def receive(self, words: list[Integers], blocks: list[Integers]) -> list[_Answer]:
        trace = await self._exchange(self._decoder, [Command(self._watch, each) for each in words])
        reports = map(self._decoder.predictor().reported, trace.reports[-len(words) :])
        return [await self._combine(*each) for each in zip(reports, blocks, strict=True)]

    async def _combine(self, report: dict[str, int], samples: Integers) -> _Answer:
        if report["outcome"] != HsScchOutcome.DATA:
            return _Answer(None)
        commands, self._set_up = [*self._set_up, Command(report["descriptor"], samples)], []
        trace = await self._exchange(self._receiver, commands)
        new = trace.outputs[sum(map(len, self.delivered)) :]
        self.delivered[report["process"]] += new
        return _Answer(
            bool(self._receiver.predictor().reported(trace.reports[-1])["ack"]), bool(new)
        )
