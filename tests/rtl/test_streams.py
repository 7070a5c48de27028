"""A wrong connection stops elaboration, and a testbench can drive the ports."""

import gc
from itertools import permutations

import pytest
from amaranth import Fragment, Module, Shape
from amaranth.lib import stream, wiring
from amaranth.sim import Simulator

from harq_golden import Format
from harq_rtl import (
    Cause,
    Mapper,
    Parameters,
    Scrambler,
    Status,
    VersionController,
    choose_descriptor,
    descriptor,
    layouts,
)
from harq_rtl.fabric.streams import beats, connect, fork
from harq_rtl.job import JOBS

pytestmark = pytest.mark.filterwarnings("ignore::amaranth.hdl.UnusedElaboratable")

BEATS = "bit", "coded_triple", "sample", "sample_or_padding", "soft_value", "soft_triple"
KINDS = {name: beats(getattr(layouts, name)(Parameters())) for name in BEATS} | {
    "three bits": beats(3),
    "a byte": beats(8),
    "job": JOBS,
    "status": stream.Signature(Status),
    "two bits": stream.Signature(2),
}
JOINS = [connect, lambda m, source, sink: fork(m, source, [(sink, 1)])]


@pytest.fixture(autouse=True)
def warnings_about_unused_modules_come_here():
    yield
    gc.collect()


def ends(source, sink):
    return KINDS[source].create(), KINDS[sink].flip().create()


@pytest.mark.parametrize("join", JOINS, ids=["connect", "fork"])
def test_only_streams_of_one_kind_join(join):
    for kind in KINDS:
        join(Module(), *ends(kind, kind))
    for kinds in permutations(KINDS, 2):
        with pytest.raises(wiring.ConnectionError, match="cannot feed"):
            join(Module(), *ends(*kinds))


def test_the_kinds_include_two_of_one_width():
    sample, triple = (port.p.shape() for port in ends("sample", "soft_triple"))
    assert Shape.cast(sample) == Shape.cast(triple)


def test_two_sources_do_not_join():
    with pytest.raises(wiring.ConnectionError, match="several output members"):
        connect(Module(), JOBS.create(), JOBS.create())


@pytest.mark.parametrize(
    "kinds", [(layouts.bit, layouts.soft_triple), (layouts.soft_value, layouts.sample)]
)
def test_a_core_whose_port_does_not_suit_its_datapath_does_not_elaborate(kinds):
    class Wrong(Mapper):
        _beats = kinds

    with pytest.raises(wiring.ConnectionError, match="cannot feed"):
        Fragment.get(Wrong(), None)


def first_status(core, word):
    """From an Amaranth testbench that offers one descriptor, and blocks of one beat."""
    statuses = []

    async def testbench(ctx):
        ctx.set(core.descriptor.payload, word)
        ctx.set(core.descriptor.valid, 1)
        if hasattr(core, "sink"):
            ctx.set(core.sink.payload.last, 1)
            ctx.set(core.sink.valid, 1)
            ctx.set(core.source.ready, 1)
        statuses.extend(await ctx.tick().sample(core.status.payload).until(core.status.valid))

    simulator = Simulator(core)
    simulator.add_clock(1)
    simulator.add_testbench(testbench)
    simulator.run_until(200)
    return statuses[0]


def test_a_testbench_sets_the_descriptor_to_an_integer():
    fmt, built = Format(16, "qpsk", 4, channel="generic"), Parameters(schemes="chase", cause=True)
    assert first_status(Scrambler(), descriptor(fmt, 0)) == Status.SHORT
    assert first_status(Scrambler(built), {"channel": 3, "modulation": 1}).cause == Cause.SYMBOLS
    word = choose_descriptor("chase", fmt, new_data=True, process=5, parameters=built)
    report = first_status(VersionController(built), word)
    assert (report.status.code, report.decision.process) == (Status.OK, 5)
    with pytest.raises(ValueError, match="does not fit"):
        first_status(Scrambler(), word)
