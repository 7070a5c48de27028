"""The suites for the version controller, alone and in front of a chain."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ..case import HEAVY_STALLS, STALLS, AnyCase, BulkCase, CoreCase, LoopCase
from ..design import Design, Pair, Suite
from ..stimulus import schemes, sequences
from .loop import loop_bin, signalled_loops
from .single import long, on_bench, on_player

_lightly_stalled = partial(on_player, stalls=STALLS / 4)


def _frames(design: Design) -> Iterator[AnyCase]:
    for scheme in design.parameters.schemes:
        if scheme.uses_frame:
            commands = partial(schemes.frames, design, scheme)
            yield BulkCase(f"{design.name}.frames.{scheme.name}", design, commands, timed=True)


def _edges(design: Design) -> Iterator[AnyCase]:
    if any(index for _, index, _ in design.bands()):
        commands = partial(schemes.edges, design)
        yield CoreCase(f"{design.name}.edges", design, commands, stalls=STALLS)


def loop_with(transmitter: Design) -> Suite:
    return Suite(partial(_loop, transmitter))


def _loop(transmitter: Design, receiver: Design) -> Iterator[AnyCase]:
    pair = Pair("signalled_loop", (replace(transmitter, parameters=receiver.parameters), receiver))
    bins = tuple(loop_bin(pair, scheme.name) for scheme in receiver.parameters.schemes)
    yield LoopCase("loop.schemes", pair, partial(signalled_loops, pair), bins=bins)


NOISE = _lightly_stalled("noise", sequences.noise)
LOST_CONTROL = _lightly_stalled(
    "lost_control", sequences.lost_control, "lost control", on_board=True
)
STALLED_SIGNALS = long("transitions", sequences.transitions, stalls=HEAVY_STALLS)
CHAIN = (
    _lightly_stalled("entries", schemes.entries, "table entries", on_board=True),
    _lightly_stalled("links", schemes.links, on_board=True),
    on_player("resets", partial(schemes.one_block, processes=1), resets=6, stalls=STALLS),
    on_player("rate", schemes.back_to_back, timed=True),
)
CONTROLLER = (
    _lightly_stalled("attempts", schemes.attempts, "attempts"),
    _lightly_stalled("transitions", sequences.transitions, "transitions"),
    _lightly_stalled("traffic", sequences.traffic),
    NOISE,
    _lightly_stalled("descriptors", sequences.descriptors),
    Suite(_frames, ("frame sweeps",)),
    on_player("resets", schemes.one_block, resets=6, stalls=STALLS),
    on_player("backpressure", sequences.noise, stalls=0.9),
    on_bench("entries", schemes.entries, "table entries"),
    on_bench("lost_control", sequences.lost_control, "lost control"),
    Suite(_edges, ("band edges",)),
    long("edges", schemes.any_edges),
    long("attempts", schemes.late_attempts),
)
SMALL_CONTROLLER = (
    NOISE,
    long("descriptors", sequences.descriptors),
    long("entries", schemes.entries),
)
