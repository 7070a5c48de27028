"""The suites for the HS-SCCH cores."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from harq_golden import Channel
from harq_rtl import Parameters

from ..case import HEAVY_STALLS, STALLS, LoopCase
from ..design import Design, Pair, Suite
from ..stimulus import hs_scch
from ..stimulus.timing import holding
from .control_loop import control_loop, control_loop_bins
from .single import Stimulus, long, on_player


def loop_with(encoder: Design, transmitter: Design, receiver: Design) -> Suite:
    return Suite(partial(_loop, encoder, transmitter, receiver))


def _loop(
    encoder: Design, transmitter: Design, receiver: Design, decoder: Design
) -> Iterator[LoopCase]:
    built = Parameters(
        channels=(Channel.HSDSCH,), max_tb_size=1000, capacity=9600, processes=3, engines=1
    )
    designs = (
        replace(each, parameters=built) for each in (encoder, transmitter, decoder, receiver)
    )
    pair = Pair("control_loop", tuple(designs))
    script, bins = partial(control_loop, pair), control_loop_bins(pair)
    yield LoopCase("loop.hs_scch", pair, script, bins=bins, stalls=STALLS / 4)


def _words(count: int) -> Stimulus:
    return partial(hs_scch.some_words, count=count)


_FIELDS = on_player("fields", hs_scch.every_field, "HS-SCCH fields")
_RATE = on_player("rate", _words(3), timed=True)
_HELD = [
    long(f"full.{port}", _words(4), pausing=partial(holding, port)) for port in ("source", "status")
]

ENCODER = (
    _FIELDS,
    _RATE,
    *_HELD,
    on_player("descriptors", hs_scch.any_descriptors, stalls=STALLS),
    on_player("backpressure", _words(20), stalls=HEAVY_STALLS),
    on_player("resets", _words(3), resets=12, stalls=STALLS),
    on_player("resets.edges", _words(2), resets=1),
)
DECODER = (
    _FIELDS,
    _RATE,
    *_HELD,
    on_player("outcomes", hs_scch.outcomes, "HS-SCCH outcomes", "statuses", stalls=HEAVY_STALLS),
    on_player("noise", partial(hs_scch.noise, count=24), stalls=STALLS),
    on_player("resets", _words(1), resets=4, stalls=STALLS),
    long("resets", hs_scch.outcomes, resets=12, stalls=STALLS),
    long("resets.fields", hs_scch.every_field, resets=1, stalls=STALLS),
    long("resets.edges", _words(2), resets=1),
    long("faults", hs_scch.faults, stalls=STALLS),
    long("noise", partial(hs_scch.noise, count=400)),
    long("near_misses", hs_scch.near_misses),
    long("sizes", hs_scch.every_size),
)
