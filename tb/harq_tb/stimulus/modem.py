"""Stimulus for the turbo codec, and for what the modems keep of each process."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from harq_golden import PRESETS, Channel, Format
from harq_golden.coding.turbo_interleaver import PRIMITIVE_ROOTS
from harq_golden.formats.format import CRC_BITS, MAX_CODE_BLOCK, MIN_CODE_BLOCK
from harq_golden.modem import MOST_ITERATIONS, WINDOW
from harq_rtl.descriptors import pack

from ..design import Design
from ..transactions import Command
from .carrying import carrying
from .draws import observed, pick, quick_format, random_block, transmission

_CLEAN, _CLOSE, _HOPELESS = 0.2, 1.0, 3.0
_RULE_EDGES = (40, 160, 201, 481, 531, 2281, 2481, 3161, 3211)
"""The first K of each rule for the interleaver's rows."""
SMALL_SIZES = (1, 2, 11, 15, 16, 21, 22, 28, 31, 176, WINDOW - CRC_BITS - 2)
BIT_SIZES = tuple(2**bit - less for bit in range(6, 16) for less in (0, 1))


def block_of_size(design: Design, rng: Generator, tb_size: int) -> Format:
    """On any channel that the design has, at a rate of about a half where the channel allows."""
    channel = pick(rng, design.parameters.channels)
    modulation = channel.modulations[-1 if tb_size > 4000 else 0]
    counts, width = channel.symbol_counts(modulation), modulation.bits_per_symbol
    symbols = next((n for n in counts if n * width >= 2 * (tb_size + CRC_BITS)), counts[-1])
    fmt = Format(tb_size, modulation, symbols * width, None, channel)
    if design.holds(fmt):
        return fmt
    others = (carrying(design, link, tb_size, 0.5) for link in design.space.links)
    return next(filter(None, others), fmt)


def sized(
    design: Design, rng: Generator, sizes: Iterable[int], noise: float | None = None
) -> list[Command]:
    largest = design.parameters.max_tb_size
    formats = [block_of_size(design, rng, size) for size in sizes if size <= largest]
    return observed(design, [transmission(rng, design, fmt, 0, noise=noise) for fmt in formats])


def quick_blocks(design: Design, rng: Generator) -> list[Command]:
    """They pass, so that even a receiver has some output to interrupt."""
    return sized(design, rng, [quick_format(design).tb_size + n for n in range(2)], _CLEAN)


def small_sizes(design: Design, rng: Generator) -> list[Command]:
    """Fillers, each length of the last byte, and a tail that crosses a window's end."""
    return sized(design, rng, SMALL_SIZES)


def size_bits(design: Design, rng: Generator) -> list[Command]:
    """Blocks that pass, with each bit of their size set and clear."""
    return sized(design, rng, BIT_SIZES, _CLEAN)


def window_ends(design: Design, rng: Generator) -> list[Command]:
    """Each length of the last window from 1 to 5 steps, and those that fill it or nearly."""
    ends = (WINDOW * windows - CRC_BITS for windows in (1, 2, 3, 9))
    return sized(design, rng, [end + n for end in ends for n in range(-5, 3)], _CLOSE)


def two_code_blocks(design: Design, rng: Generator) -> list[Command]:
    fmt = block_of_size(design, rng, MAX_CODE_BLOCK - CRC_BITS + 1)
    return observed(design, [transmission(rng, design, fmt, 0, noise=_CLEAN, iterations=1)])


def code_blocks(design: Design, rng: Generator) -> list[Command]:
    return sized(design, rng, many_block_sizes(design.parameters.max_tb_size))


def many_block_sizes(largest: int) -> list[int]:
    """Each number of code blocks, with the most fillers and with none, and the largest block."""
    starts = range(MAX_CODE_BLOCK, largest, MAX_CODE_BLOCK)
    sizes = [start - CRC_BITS + beyond for start in starts for beyond in (0, 1)]
    # With K = 4600, the interleaver first reads the bit that came last.
    return [*sizes, 9 * 4600 - CRC_BITS - 8, 8 * 5000 - CRC_BITS - 7, largest]


def interleaver_shapes(design: Design, rng: Generator) -> list[Command]:
    return sized(design, rng, shape_sizes(rng))


def shape_sizes(rng: Generator) -> list[int]:
    """Both sides of each rule's edge, and for each prime a matrix that is full or nearly so."""
    edges = [k + before for k in _RULE_EDGES for before in (-1, 0)]
    columns = [p + pick(rng, (-1, 0, 1, 1)) for p in PRIMITIVE_ROOTS]
    full = [n * (5 if n < 32 else 20) - pick(rng, (0, 0, 1)) for n in columns]
    sizes = (min(max(k, MIN_CODE_BLOCK), MAX_CODE_BLOCK) for k in (*edges, *full))
    return [k - CRC_BITS for k in sizes]


def code_block_sizes(design: Design, rng: Generator, sizes: Iterable[int]) -> list[Command]:
    return sized(design, rng, [k - CRC_BITS for k in sizes])


def verdicts(design: Design, rng: Generator) -> list[Command]:
    """Each way for a decoding to end, and silence on channels that scramble and that do not."""
    fmt = block_of_size(design, rng, 20)
    commands = [
        transmission(rng, design, fmt, 0, noise=noise, iterations=count, run_all=run_all)
        for noise, count, run_all in (
            (_CLEAN, 0, False),
            (_CLEAN, 0, True),
            (_CLEAN, 9, True),
            (_HOPELESS, 1, False),
            (_HOPELESS, MOST_ITERATIONS, True),
            *[(_CLOSE, 0, False)] * 3,
        )
    ]
    for channel in {each.is_uplink: each for each in design.parameters.channels}.values():
        silent = quick_format(design) if channel is Channel.TDD else Format.hsdsch(9, "qpsk", 1)
        word, block = transmission(rng, design, silent, 0, iterations=1)
        commands.append(Command(word, None if block is None else 0 * block))
    return observed(design, commands)


def convergence(design: Design, rng: Generator) -> list[Command]:
    """Blocks near their threshold, where a slip of one step changes the iterations or the ACK."""
    sizes = [*rng.integers(1, 300, 150), *rng.integers(300, 1500, 12), MAX_CODE_BLOCK - CRC_BITS]
    commands = [
        transmission(
            rng,
            design,
            block_of_size(design, rng, min(int(size), design.parameters.max_tb_size)),
            0,
            noise=rng.uniform(0.8, 1.3),
            iterations=pick(rng, range(MOST_ITERATIONS + 1 if size < 300 else 5)),
        )
        for size in sizes
    ]
    return observed(design, commands)


def extremes(design: Design, rng: Generator) -> list[Command]:
    """No codeword, at the ends of the range or of a few steps: the widest metrics, and ties."""
    commands = []
    for size in (16, 100, 600, 2000) * 3:
        fmt = block_of_size(design, rng, min(size, design.parameters.max_tb_size))
        word, block = transmission(rng, design, fmt, 0, iterations=3)
        assert block is not None
        loud = random_block(rng, design, len(block) // design.predictor().sink.count, loud=True)
        limit = abs(loud).max()
        # A codeword with a few sure errors drives the a-priori values to their limit too.
        sure = np.sign(block) * (limit - 1) * rng.choice([1, -1], len(block), p=[0.9, 0.1])
        commands += [Command(word, each) for each in (loud, sure, np.sign(loud))]
    return observed(design, commands)


def peak(design: Design, rng: Generator) -> list[Command]:
    return back_to_back(design, rng, PRESETS["cat14-peak"], count=4)


def back_to_back(
    design: Design, rng: Generator, fmt: Format | None = None, count: int = 2
) -> list[Command]:
    """On one process, which leaves the least to overlap, with every iteration run."""
    fmt = fmt or block_of_size(design, rng, 17)
    send = partial(transmission, rng, design, fmt, 0, noise=_CLEAN, iterations=0, run_all=True)
    return observed(design, [send() for _ in range(count)])


def kept_blocks(design: Design, rng: Generator, largest: int = 200) -> list[Command]:
    """Every process takes a block and sends it again later. Then each rule for that is broken."""
    processes = range(design.parameters.processes)
    formats = [block_of_size(design, rng, max(largest - n, 1)) for n in range(len(processes) + 1)]

    def send(process: int, fmt: Format, new_data: bool = False, surplus: int = 0) -> Command:
        xrv = pick(rng, design.kind_of(fmt).xrvs)
        return transmission(
            rng, design, fmt, xrv, process=process, new_data=new_data, surplus=surplus
        )

    commands = [send(0, formats[0])]
    for new_data in (True, False):
        commands += [send(n, formats[n], new_data) for n in rng.permutation(processes).tolist()]
    first, second = formats[:2]
    sizes = (first.tb_size ^ 1 << bit for bit in range(16))
    others = [replace(first, tb_size=n) for n in sizes if 0 < n <= design.parameters.max_tb_size]
    word, block = send(0, second, True)
    commands += [*(send(0, fmt) for fmt in others), Command(word | pack(order=7), block)]
    commands.append(send(0, block_of_size(design, rng, largest)))
    for process, surplus in enumerate((-1, 1)):
        commands += [send(process, second, True, surplus), send(process, second)]
    return [*commands, send(processes[-1], formats[-2]), send(len(processes) % 8, first, True)]


def delivered_once(design: Design, rng: Generator) -> list[Command]:
    """The processes take turns to fail, pass, be sent again, and then meet each kind of flush."""
    processes = range(design.parameters.processes)
    formats = [block_of_size(design, rng, 16 + n) for n in processes]
    shares = design.allocations([design.parameters.capacity // len(processes)] * len(processes))

    def send(process: int, noise: float, new_data: bool = False, more: int = 0) -> Command:
        fmt = replace(formats[process], tb_size=formats[process].tb_size + more)
        return transmission(
            rng, design, fmt, 0, process=process, new_data=new_data, noise=noise, iterations=1
        )

    commands = [*shares]
    for noise in (10 * _HOPELESS, _CLEAN, _CLEAN):
        commands += [send(n, noise) for n in rng.permutation(processes).tolist()]
    last = processes[-1]
    # A duplicate that spoils the buffer is acknowledged all the same.
    word, block = send(0, _CLEAN)
    commands += [Command(word, None if block is None else -block)] * 3
    commands += [send(0, 10 * _HOPELESS, True), send(0, _CLEAN), send(0, _CLEAN, True)]
    return [*commands, send(0, _CLEAN, more=1), shares[last], send(last, _CLEAN)]
