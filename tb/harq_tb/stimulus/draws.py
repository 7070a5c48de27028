"""Random formats, versions and blocks."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator

from harq_golden import Channel, FixedPoint, Format, Modulation, Version, encode
from harq_golden.arrays import Integers
from harq_golden.formats.format import MAX_TB_SIZE
from harq_golden.formats.version import all_constellations
from harq_rtl import descriptor

from ..beats import SAMPLES
from ..design import Design
from ..transactions import Command
from .clear import CLEAR_SLOPES, clear_block
from .codewords import capacity_noise, soft_triples, through_noise, usual_payload

T = TypeVar("T")


def pick(rng: Generator, choices: Sequence[T]) -> T:
    return choices[int(rng.integers(len(choices)))]


def small_format(
    rng: Generator,
    channel: Channel,
    modulation: Modulation,
    repeats: bool | None = None,
    first_stage: bool | None = None,
    most_symbols: int = 240,
    largest: int = MAX_TB_SIZE,
) -> Format:
    """A random format of few symbols. What is given as None is left to chance."""
    counts = channel.symbol_counts(modulation)
    few = counts[: max(bisect_right(counts, most_symbols), 1)]
    while True:
        n_data = pick(rng, few) * modulation.bits_per_symbol
        fmt = Format(
            int(rng.integers(1, min(n_data, largest) + 1)), modulation, n_data, None, channel
        )
        if not channel.is_uplink and rng.random() < 0.75:
            n_ir = int(rng.integers(fmt.n_sys + 2, fmt.n_tti * 5 // 4))
            fmt = Format(fmt.tb_size, modulation, n_data, n_ir, channel)
        if repeats in (None, fmt.repeats) and first_stage in (None, fmt.n_buffer < fmt.n_tti):
            return fmt


def any_format(rng: Generator, design: Design, largest: int, earlier: Format | None) -> Format:
    """Sizes are log-uniform. A retransmission keeps the channel, the block size and N_IR."""
    channel = earlier.channel if earlier else pick(rng, design.parameters.channels)
    modulation = pick(rng, channel.modulations)
    counts = channel.symbol_counts(modulation)
    place = bisect_left(counts, _size(rng, largest) / modulation.bits_per_symbol)
    n_data = counts[min(place, len(counts) - 1)] * modulation.bits_per_symbol
    if earlier:
        return Format(earlier.tb_size, modulation, n_data, earlier.n_ir, channel)
    tb_size = min(_size(rng, largest // 2), design.parameters.max_tb_size)
    fmt = Format(tb_size, modulation, n_data, None, channel)
    if channel.is_uplink or rng.random() < 0.3:
        return fmt
    return Format(tb_size, modulation, n_data, int(rng.integers(fmt.n_sys + 2, fmt.n_tti)), channel)


def _size(rng: Generator, largest: int) -> int:
    """Half are in the top three octaves."""
    octaves = 3 if rng.random() < 0.5 else np.log2(largest)
    return int(largest / 2 ** rng.uniform(0, octaves))


def quick_format(design: Design) -> Format:
    """Few beats on every port, through as many stages as the design has."""
    tb_size = 100 if design.has_codec else 60
    if Channel.TDD in design.parameters.channels:
        return Format(tb_size, "16qam", 160, channel=Channel.TDD)
    return Format.hsdsch(tb_size, "qpsk", 1)


def any_version(rng: Generator, modulation: Modulation) -> Version:
    r_max = pick(rng, (2, 4))
    constellation = pick(rng, all_constellations(modulation))
    return Version(pick(rng, (0, 1)), pick(rng, range(r_max)), r_max, constellation)


def some_version(rng: Generator, design: Design, fmt: Format) -> Version:
    """Any that the design supports."""
    if design.supports.any_version:
        return any_version(rng, fmt.modulation)
    return Version.from_xrv(pick(rng, design.kind_of(fmt).xrvs), fmt.modulation)


def random_block(rng: Generator, design: Design, beats: int, loud: bool = False) -> Integers:
    """Values over the port's whole range, with its two ends and 0 more often than their share."""
    lanes = design.predictor().sink
    low = -(1 << lanes.width - 1) if lanes.signed else 0
    high = low + (1 << lanes.width) - 1
    values = rng.integers(low, high + 1, beats * design.sink.values)
    if lanes.signed:
        # Unless loud, most are small: sums seldom saturate, and constellations are not overdriven.
        values >>= rng.choice([0] if loud else [0, 2, 2, 3], len(values))
        special = rng.random(len(values)) < 0.02
        values[special] = rng.choice([low, 0, high], special.sum())
    return with_weights(rng, design, values.reshape(beats, design.sink.values))


def with_weights(rng: Generator, design: Design, beats: Integers) -> Integers:
    """The block of these rows of values, each with any weight if the design takes one."""
    if design.predictor().sink.weighted:
        beats = np.c_[beats, rng.integers(2**FixedPoint.WEIGHT_WIDTH, size=len(beats))]
    return beats.ravel()


def transmission(
    rng: Generator,
    design: Design,
    fmt: Format,
    version: Version | int,
    *,
    process: int = 0,
    new_data: bool = True,
    soft_input: bool = False,
    gain: int | None = None,
    surplus: int = 0,
    loud: bool = False,
    noise: float | None = None,
    iterations: int | None = None,
    run_all: bool | None = None,
) -> Command:
    """One random block, with `surplus` beats too many.

    A decoder mostly gets a codeword. At a `noise` of 1 it is near its threshold, at a half rate.
    """
    predictor, fixed = design.predictor(), design.parameters.fixed_point
    options: dict[str, Any] = {"process": process, "new_data": new_data, "soft_input": soft_input}
    if design.decodes:
        options["iterations"] = pick(rng, (1, 1, 2, 3)) if iterations is None else iterations
        options["run_all"] = rng.random() < 0.2 if run_all is None else run_all
        noise = pick(rng, (0.2, 0.2, 0.6, 1, None)) if noise is None else noise
    n0 = (noise or 0) ** 2 * capacity_noise(fmt) / 2
    is_clear = design.supports.tolerance_db and not design.decodes
    if is_clear:
        n0 = 4 / (rng.uniform(*CLEAR_SLOPES) * design.leeway.rounding * fmt.modulation.energy)
    if gain is None:
        gain = fixed.gain(fmt.modulation, n0 or rng.uniform(0.5, 4))
    word = descriptor(fmt, version, gain=gain, **options)
    sent = predictor.decode(word)
    beats = max((predictor.beats(sent) if sent else 7) + surplus, 1)
    if not predictor.takes_block(word):
        return Command(word)
    if is_clear and sent and not loud:
        return Command(word, np.resize(clear_block(rng, design, sent), beats * design.sink.values))
    if not (design.decodes and noise and sent) or soft_input:
        return Command(word, random_block(rng, design, beats, loud))
    if design.sink == SAMPLES:
        clean = fixed.modulate(encode(usual_payload(fmt), fmt, version), fmt.modulation)
        values = through_noise(clean, fmt, fixed, n0, rng)
    else:
        values = soft_triples(rng, fmt, fixed, noise)
    return Command(word, with_weights(rng, design, np.resize(values, (beats, design.sink.values))))


def observed(design: Design, commands: list[Command]) -> list[Command]:
    """For a core with a soft buffer, give process 0 all of it, and read it after each command."""
    read = design.reads(0)
    # The first read must fail: a reset leaves nothing allocated.
    first = read * design.supports.faults + design.allocations([design.parameters.capacity])
    return [*first, *(each for command in commands for each in (command, *read))]


def on_any_version(design: Design, formats: list[Format], rng: Generator) -> list[Command]:
    commands = [transmission(rng, design, fmt, some_version(rng, design, fmt)) for fmt in formats]
    return observed(design, commands)
