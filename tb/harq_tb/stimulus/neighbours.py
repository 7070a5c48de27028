"""Stimulus for state that outlives a block: each command differs from the last in one thing."""

from dataclasses import replace

from numpy.random import Generator

from harq_golden import Format, HarqError, Version

from ..corners import some_formats
from ..design import Design
from ..transactions import Command
from .draws import pick, some_version, transmission

_STEPS = 100
_READS = (0, 1, 1, 1, 2)


def neighbours(design: Design, rng: Generator) -> list[Command]:
    """A soft buffer's processes take turns, are allocated again, and are not always read."""
    pool, built = some_formats(design.space, rng), design.parameters
    count = min(built.processes, built.capacity // max(fmt.n_buffer for fmt in pool))
    processes = range(count if design.has_buffer else 1)
    allocations = design.allocations([built.capacity // len(processes)] * len(processes))
    commands, filled, process = [*allocations], set[int](), 0
    latest = [(fmt, some_version(rng, design, fmt)) for _ in processes for fmt in [pick(rng, pool)]]
    for _ in range(_STEPS):
        if rng.random() < 0.3:
            process = pick(rng, processes)
        if design.has_buffer and rng.random() < 0.06:
            commands += allocations[process:]
            filled &= set(range(process))
        latest[process] = _next(rng, design, *latest[process], pick(rng, pool))
        (fmt, version), is_new, loud = latest[process], rng.random() < 0.2, rng.random() < 0.3
        commands.append(
            transmission(rng, design, fmt, version, process=process, new_data=is_new, loud=loud)
        )
        filled.add(process)
        if design.has_buffer:
            commands += design.reads(*[process, pick(rng, sorted(filled))][: pick(rng, _READS)])
    return commands + design.reads(*sorted(filled))


def _next(
    rng: Generator, design: Design, fmt: Format, version: Version, other: Format
) -> tuple[Format, Version]:
    """Take one thing from `other`, or move one size by a little, or take all of it."""
    width, nudge = fmt.modulation.bits_per_symbol, pick(rng, (-1, 1)) << int(rng.integers(9))
    changes: list[dict[str, object]] = [
        {},
        {"tb_size": fmt.tb_size + nudge},
        {"n_ir": fmt.n_buffer + nudge},
        {"n_ir": None},
        {"n_data": other.symbols * width},
        {"modulation": other.modulation},
        {"modulation": other.modulation, "n_data": fmt.symbols * other.modulation.bits_per_symbol},
        {"channel": other.channel},
        vars(other),
    ]
    for choice in rng.permutation(len(changes)):
        try:
            changed = replace(fmt, **changes[choice])
        except HarqError:
            continue
        if design.holds(changed):
            break
    stays = changed.modulation is fmt.modulation and rng.random() < (0.2 if changed == fmt else 0.8)
    return changed, version if stays else some_version(rng, design, changed)
