"""Cases for large numbers, which would take Icarus too long. They run with the whole space."""

from collections.abc import Iterator
from functools import partial

from .. import designs
from ..stimulus import magnitudes, processes, queues, schemes
from .case import HEAVY_STALLS, BulkCase
from .chain_cases import segment_budget
from .common_cases import common_cases, is_long


def long_cases() -> Iterator[BulkCase]:
    buffers = designs.SOFT_BUFFER, designs.RECEIVER
    for subject, stimulus, cores in (
        ("formats", magnitudes.large_formats, designs.CORES),
        ("segments", magnitudes.code_blocks, designs.RATE_MATCHING),
        ("ratios", magnitudes.ratios, designs.RATE_MATCHING),
        ("strides", magnitudes.strides, designs.RATE_MATCHING),
        ("quotients", magnitudes.quotients, designs.RATE_MATCHING),
        ("samples", magnitudes.samples, [designs.DEMAPPER, designs.RECEIVER]),
        ("buffer", processes.full_buffer, buffers),
        ("fits", processes.tight_fits, buffers),
        ("twins", processes.near_twins, buffers),
        ("edges", schemes.any_edges, [designs.CONTROLLER]),
        ("attempts", schemes.late_attempts, [designs.CONTROLLER]),
    ):
        for design in cores:
            yield BulkCase(f"{design.name}.long.{subject}", design, partial(stimulus, design))
    for design in (designs.INTERLEAVER, designs.DEINTERLEAVER):
        commands = partial(magnitudes.shrinking_segments, design)
        yield BulkCase(f"{design.name}.long.rate", design, commands, budget=segment_budget)
    for design in (designs.TRANSMITTER, designs.INTERLEAVER, designs.DEINTERLEAVER):
        commands = partial(queues.backlog, design)
        yield BulkCase(f"{design.name}.long.backlog", design, commands, stalls=HEAVY_STALLS)
    for design in designs.CORES:
        yield from filter(is_long, common_cases(design))
