"""The closed loop: payload, RTL transmitter, noise, RTL receiver, golden decoder, CRC."""

from collections.abc import Awaitable, Callable, Sequence

import numpy as np
from numpy.random import Generator

from harq_golden import Stage, awgn, decode, encode
from harq_golden.arrays import Integers
from harq_rtl import allocate_descriptor, descriptor, read_descriptor

from ..coverage import Bin, loop_bin
from ..designs import Design
from ..scoreboard import Mismatch
from ..transactions import Command
from .case import LoopCase

Exchange = Callable[[Design, Sequence[Command]], Awaitable[Integers]]
"""Sends commands to one of the cores, and returns the block that they give."""


async def closed_loop(case: LoopCase, rng: Generator, exchange: Exchange) -> set[Bin]:
    transmitter, receiver = case.design.designs
    fmt, fixed_point = case.fmt, receiver.parameters.fixed_point
    n0 = 10 ** (-case.esn0 / 10)
    gain = fixed_point.gain(fmt.modulation, n0)
    amplitude = fixed_point.unit(fmt.modulation) * fmt.modulation.energy**0.5
    payload = rng.integers(2, size=fmt.tb_size)
    coded = encode(payload, fmt, 0, Stage.CODED).astype(np.int64)

    for attempt, xrv in enumerate(case.xrvs):
        word = descriptor(fmt, xrv, new_data=attempt == 0, gain=gain)
        sent = await exchange(transmitter, [Command(word, coded)])
        symbols = awgn(sent.reshape(-1, 2) @ np.array([1, 1j]) / amplitude, n0, rng)
        commands = [
            *([Command(allocate_descriptor(0, fmt.n_buffer))] if attempt == 0 else []),
            Command(word, fixed_point.sample(symbols, fmt.modulation).ravel()),
            Command(read_descriptor(0)),
        ]
        decoded = decode(await exchange(receiver, commands), fmt)
        if decoded.crc_ok:
            if not np.array_equal(decoded.payload, payload):
                raise Mismatch("stage crc: the CRC passed on a wrong payload")
            return {loop_bin(fmt.modulation)} if attempt else set()
    raise Mismatch(f"stage crc: the block still fails after {len(case.xrvs)} transmissions")
