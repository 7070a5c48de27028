"""The suites for the cores that are told each version."""

from collections.abc import Callable, Iterator
from functools import partial

from harq_golden import PRESETS, Channel, Format
from harq_golden.formats.channel import MAX_N_DATA

from ..case import HEAVY_STALLS, STALLS, LoopCase
from ..coverage import WHOLE_SPACE
from ..design import Design, Pair, Suite
from ..stimulus import formats, magnitudes, processes, queues, timing
from ..stimulus.faults import faults
from ..stimulus.hazards import hazards
from ..stimulus.limits import descriptors
from ..stimulus.soak import soak
from .common import as_long, common_cases
from .loop import explicit_loop, loop_bin
from .single import Stimulus, long, on_bench, on_player

# The formats that strain the clock budget, each with its Xrv.
_STRAINS = {
    "peak": (PRESETS["cat14-peak"], 0),
    "no-systematic": (Format.hsdsch(9377, "16qam", 5, 19200), 1),
    "one-long-segment": (Format(100, "16qam", 16896, channel="tdd"), 0),
}
_LONG_STRAINS = {
    "transparent": (Format.hsdsch(42192, "64qam", 15), 0),
    "heavy-repetition": (Format.hsdsch(1, "64qam", 15), 0),
}
# Each bit of a process's number is the only one to change, in either direction.
_IN_TURN = 0, 0, 1, 3, 7, 6, 4, 0


def _in_turn(fmt: Format, xrv: int) -> Stimulus:
    """The second TTI has a neighbour on either side."""
    return partial(formats.back_to_back, fmt=fmt, xrv=xrv, processes=(0, 1, 0))


def _versions(runner: Callable[..., Suite]) -> Iterator[Suite]:
    for modulation in Channel.HSDSCH.modulations:
        stimulus = partial(formats.versions, modulation=modulation)
        yield runner(f"versions.{modulation}", stimulus, "versions", on_board=True, stalls=0)


def loop_with(transmitter: Design) -> Suite:
    return Suite(partial(_loops, transmitter))


def _loops(transmitter: Design, receiver: Design) -> Iterator[LoopCase]:
    pair = Pair("loop", (transmitter, receiver))
    for fmt, xrvs in (
        (Format.hsdsch(750, "qpsk", 1), (0, 1, 2, 3, 4, 5)),
        (Format.hsdsch(1400, "16qam", 1, 3600), (6, 2, 1, 5, 0, 3)),
        (Format.hsdsch(2100, "64qam", 1, 2880), (0, 4, 5, 6, 0, 4)),
    ):
        script, hit = partial(explicit_loop, pair, fmt, xrvs), loop_bin(pair, fmt.modulation)
        yield LoopCase(f"loop.{fmt.modulation}", pair, script, bins=(hit,))


_ON_BENCH = (
    on_bench("links", formats.links, "links", "stalls", on_board=True),
    on_bench("faults", faults, "statuses", on_board=True),
    on_bench("reset", formats.quick_blocks, "resets", resets=("sink", "source")),
)
_ANY_CORE = (
    *_ON_BENCH,
    on_player("descriptors", descriptors),
    long("formats", magnitudes.large_formats),
)
_RATE = on_bench("rate", formats.back_to_back, stalls=0, timed=True)
_SLOW_CORE = (*_ANY_CORE, Suite(partial(common_cases, slow=True)))
_ARITHMETIC = (
    long("segments", magnitudes.code_blocks),
    long("ratios", magnitudes.ratios),
    long("strides", magnitudes.strides),
    long("quotients", magnitudes.quotients),
)
_SOAK = on_player("soak", soak, on_board=True, stalls=STALLS)
_PROCESSES = on_bench("processes", processes.interleaved_processes, "processes", on_board=True)

STAGE = (*_ANY_CORE, Suite(common_cases), _RATE)
"""All that a new core needs, if it makes one block of each."""
SLOW_STAGE = (*_SLOW_CORE, _RATE)

RATE_MATCHING = (*_versions(on_bench), *_ARITHMETIC)
BACKLOG = long("backlog", queues.backlog, stalls=HEAVY_STALLS)
INTERLEAVING = (long("rate", magnitudes.shrinking_segments, timed=True), BACKLOG)
CONSTELLATIONS = on_bench("constellations", formats.constellations, "constellations")
SAMPLE_SWEEP = long("samples", magnitudes.samples)
DEMAPPING = (on_player("constellations", formats.constellations), SAMPLE_SWEEP)
WEIGHTS = (
    on_player("weights", magnitudes.weights, "weights", stalls=STALLS / 4),
    *_ON_BENCH,
    _RATE,
    SAMPLE_SWEEP,
    long("soak", soak, stalls=STALLS),
)
SATURATION = on_bench("saturation", processes.saturation, "saturation")
BUFFER = (
    _PROCESSES,
    on_player("partitions", processes.partitions),
    on_player("hazards", hazards, "hazards", pausing=timing.lagging),
    long("hazards", hazards, resets=12, stalls=STALLS),
    long("rate.processes", partial(formats.back_to_back, processes=_IN_TURN), timed=True),
    long("buffer", processes.full_buffer),
    long("fits", processes.tight_fits),
    long("twins", processes.near_twins),
)
CHAIN = (
    *(
        suite(f"rate.{strain}", _in_turn(fmt, xrv), timed=True)
        for suite, strains in ((on_player, _STRAINS), (long, _LONG_STRAINS))
        for strain, (fmt, xrv) in strains.items()
    ),
    long("rate.one-process", partial(formats.back_to_back, fmt=PRESETS["cat14-peak"]), timed=True),
    on_player("presets", formats.presets, "presets", WHOLE_SPACE, on_board=True),
    on_player("extremes", formats.extremes),
    *_versions(on_player),
    _SOAK,
    *_SLOW_CORE,
    *_ARITHMETIC,
)
_ANY_SMALL = (
    Suite(partial(as_long, common_cases), long=True),
    long("descriptors", descriptors),
    long("soak", partial(soak, count=150, largest=MAX_N_DATA), stalls=STALLS / 4),
)
SMALL_PROCESSES = (
    long("processes", processes.interleaved_processes),
    long("partitions", processes.partitions),
    long("twins", processes.near_twins),
)
SMALL_CHAIN = (
    *_ANY_SMALL,
    _SOAK,
    long("presets", formats.presets),
    on_player("resets", formats.short_blocks, resets=12, stalls=STALLS),
    on_player("faults", faults, stalls=STALLS),
    on_player("rate", formats.back_to_back, timed=True),
)
SMALL_BUFFER = (
    *_ANY_SMALL,
    on_bench("processes", processes.interleaved_processes),
    SATURATION,
    _RATE,
)
