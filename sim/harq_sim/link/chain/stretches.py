"""Blocks on the FDD link, where the HS-SCCH and the acknowledgements cross the air too.

A session runs its independently faded stretches side by side, TTI after TTI. The processes of a
stretch share only its fading, so each runs by itself, and block n is on process n mod N_ARQ.

Throughput is a mean over time, and a bad stretch has fewer blocks than a good one. So a process's
blocks are numbered as they begin, in whichever stretch, and each is followed to its end.
"""

from collections.abc import Callable
from itertools import count

import numpy as np
from numpy.typing import NDArray

from harq_golden import Decoded, Modulation, Version, block_size
from harq_golden.arrays import Indices
from harq_golden.control import Acknowledgement, HsScch, decode_hs_scch, encode_hs_scch_bits
from harq_golden.control.tables import SAME_SIZE_INDEX
from harq_golden.fast import viterbi_compiled

from ..air.fdd import FddLink, uplink
from ..air.fdd.multiplex import FIRST_CODE
from ..air.model import Received
from ..cell import Powers, codes_of
from ..draws import Draws
from ..link import Link
from ..results.batches import STRETCHES
from ..results.point import FIELDS, ControlFaults, Outcomes
from .position_maps import Route, route
from .receiving import ModelBuffers
from .sending import encode, modulate
from .steps import Step, keep_memory

UE_ID = 0xAAAA

_BLOCKS_OF_A_PROCESS = 8 * STRETCHES
_NONE = -1
_RECORD = [(name, np.uint8) for name in (*FIELDS, *ControlFaults._fields, "stretch")]


def session_size(link: Link) -> int:
    return link.processes * _BLOCKS_OF_A_PROCESS


def process_outcomes(
    link: Link,
    seed: int,
    powers: Powers,
    frames: range,
    watch: Callable[[Step], None] | None = None,
) -> Outcomes:
    """Of `frames`, which follow each other on one process of one session.

    `watch` is told of each decoding of the last of them.
    """
    if not frames:
        return np.zeros(0, _RECORD)
    keep_memory()
    session, last = divmod(frames[-1], session_size(link))
    before, process = divmod(last, link.processes)
    return _Process(link, seed, powers, session, process, before + 1, watch).run()[-len(frames) :]


class _Process:
    """One HARQ process at both ends. The last axis of each array runs over the stretches."""

    def __init__(
        self,
        link: Link,
        seed: int,
        powers: Powers,
        session: int,
        process: int,
        blocks: int,
        watch: Callable[[Step], None] | None,
    ) -> None:
        air, fmt = link.air(), link.fmt
        assert isinstance(air, FddLink)
        self._link, self._seed, self._powers, self._air = link, seed, powers, air
        self._first, self._process, self._watch = session * STRETCHES, process, watch
        self._versions = link.sequence()
        self._words = _words(link, process)
        # The last record takes the counts of the blocks that begin during the warm-up.
        self._records = np.zeros(blocks + 1, _RECORD)

        # The Node B.
        self._number = np.full(STRETCHES, _NONE)
        self._sent, self._position, self._indicator, self._began = np.zeros((4, STRETCHES), np.intp)
        self._payload = np.zeros((fmt.tb_size, STRETCHES), np.uint8)
        self._coded = np.zeros((fmt.n_tti, STRETCHES), np.uint8)
        # The UE.
        self._last_indicator, self._holds = np.full((2, STRETCHES), _NONE)
        self._decoded = np.zeros(STRETCHES, np.bool_)
        self._llrs = np.zeros((fmt.n_tti, STRETCHES), np.float32)

    def run(self) -> Outcomes:
        link, cell, begun = self._link, self._air.cell, 0
        # Each process numbers the stretches from another one on, so a few blocks reach many.
        order = np.roll(np.arange(STRETCHES), -self._process * STRETCHES // link.processes)
        for turn in count():
            tti = turn * cell.cycle(link.processes) + self._process * cell.inter_tti
            idle = order[self._sent[order] == 0]
            self._number[idle] = _NONE
            if turn <= link.attempts:
                # The stretches join the warm-up in turn, or their blocks would begin in step.
                # In the turn after the last has joined, too few of the bad ones would begin.
                idle = idle[(idle + self._process) % link.attempts <= turn]
            else:
                idle = idle[: len(self._records) - 1 - begun]
                self._number[idle] = begun + np.arange(len(idle))
                self._records["stretch"][self._number[idle]] = idle
                begun += len(idle)
            self._begin(idle, tti)
            busy = np.union1d(idle, np.flatnonzero(self._sent))
            if begun == len(self._records) - 1:
                busy = busy[self._number[busy] != _NONE]
                if not len(busy):
                    break
            self._transmit(busy[np.argsort(self._position[busy], kind="stable")], tti)
        return self._records[:-1]

    def _draws(self, stretches: Indices) -> Draws:
        return Draws(self._seed, self._first + stretches)

    def _begin(self, stretches: Indices, tti: int) -> None:
        if len(stretches):
            payload = self._draws(stretches).bits(f"payload {tti}", self._link.fmt.tb_size)
            self._payload[:, stretches] = payload
            self._coded[:, stretches] = encode(payload, self._link.fmt)
            self._position[stretches], self._began[stretches] = 0, tti
            self._indicator[stretches] ^= 1

    def _transmit(self, stretches: Indices, tti: int) -> None:
        """One TTI and its acknowledgement. The stretches are in the order of their versions."""
        fmt, draws, positions = self._link.fmt, self._draws(stretches), self._position[stretches]
        self._sent[stretches] += 1
        groups = [
            (np.flatnonzero(positions == each), self._versions[each])
            for each in np.unique(positions)
        ]
        sent = [
            modulate(self._coded.take(stretches[group], 1), fmt, version, self._route(version))
            for group, version in groups
        ]
        fields = self._words[positions, self._indicator[stretches]]
        bits = encode_hs_scch_bits(fields, UE_ID).reshape(len(stretches), -1, 2).T
        word = (1 - 2 * bits.astype(np.float32)) * np.float32(0.5**0.5)
        data, control = self._air.subframe(np.concatenate(sent, -1), word, self._powers, draws, tti)

        llrs = (8**0.5 * control.samples / control.variance).T.reshape(len(stretches), -1)
        found = decode_hs_scch(llrs, UE_ID, decoder=viterbi_compiled)
        heard = found.crc_ok & (found.bits == fields).all(axis=1)
        self._hear(stretches[heard])
        for group, version in groups:
            if len(due := group[heard[group] & ~self._decoded[stretches[group]]]):
                self._decode(stretches[due], Received(*(a.take(due, -1) for a in data)), version)

        said = np.where(self._decoded[stretches], Acknowledgement.ACK, Acknowledgement.NACK)
        said[~heard] = Acknowledgement.DTX
        read = uplink.answer(said, self._air.cell.uplink_esn0, draws, tti)
        acked, was_ack = read == Acknowledgement.ACK, said == Acknowledgement.ACK
        self._count("attempts", stretches)
        self._count("missed", stretches[~heard])
        self._count("acks_lost", stretches[was_ack & ~acked])
        self._count("false_acks", stretches[acked & ~was_ack])
        self._position[stretches] += read == Acknowledgement.NACK
        self._sent[stretches[acked | (self._sent[stretches] == self._link.attempts)]] = 0

    def _hear(self, stretches: Indices) -> None:
        """The UE knows a new block only by its indicator, so it errs after missing a whole one."""
        new = stretches[self._last_indicator[stretches] != self._indicator[stretches]]
        self._last_indicator[new], self._holds[new] = self._indicator[new], self._began[new]
        self._decoded[new], self._llrs[:, new] = False, 0
        mixed = stretches[self._holds[stretches] != self._began[stretches]]
        self._records["corrupted"][self._number[mixed]] = 1

    def _decode(self, stretches: Indices, received: Received, version: Version) -> None:
        buffers = ModelBuffers(self._link, len(stretches), self._llrs.take(stretches, 1))
        self._llrs[:, stretches] = llrs = buffers.add(received, version, self._route(version))
        decoded, payload = buffers.decode(), self._payload.take(stretches, 1)
        self._decoded[stretches] = decoded.crc_ok
        numbers, attempts = self._number[stretches], self._sent[stretches]
        right = decoded.crc_ok & (payload == decoded.payload.T).all(axis=0)
        self._records["delivered_at"][numbers[right]] = attempts[right]
        self._records["wrong"][numbers[decoded.crc_ok & ~right]] = 1
        if self._watch and len(at := np.flatnonzero(numbers == len(self._records) - 2)):
            seen = Received(*(each[..., at] for each in received))
            result = Decoded(decoded.payload[at], decoded.crc_ok[at])
            attempt = int(attempts[at[0]])
            step = Step(at, attempt, version, payload[:, at], lambda: seen, llrs[:, at], result)
            self._watch(step)

    def _count(self, field: str, stretches: Indices) -> None:
        self._records[field][self._number[stretches]] += 1

    def _route(self, version: Version) -> Route:
        return route(self._link.fmt, version, self._seed if self._link.random_bit_order else None)


def _words(link: Link, process: int) -> NDArray[np.uint8]:
    """(attempt, indicator, 21): the HS-SCCH's fields.

    A size or a version that the standard cannot signal gets a stand-in. The codes are linear, so
    the value of a field does not change how often a word is missed.
    """
    fmt, codes = link.fmt, codes_of(link.fmt)
    is_64qam = fmt.modulation is Modulation.QAM64
    sizes = (
        block_size(index, fmt.modulation, codes, octet_aligned=is_64qam)
        for index in range(SAME_SIZE_INDEX)
    )
    index = next((n for n, size in enumerate(sizes) if size == fmt.tb_size), SAME_SIZE_INDEX)
    xrvs = np.array([[each.xrv(fmt.modulation) or 0] for each in link.sequence()])
    word = HsScch(FIRST_CODE, codes, fmt.modulation, index, process, xrvs, np.arange(2))
    # From the first code on, 64QAM needs an even HS-SCCH number for up to 7 codes.
    return word.pack((2 if codes < 8 else 1) if is_64qam else None)
