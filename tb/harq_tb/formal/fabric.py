"""The stream plumbing loses, repeats and reorders nothing."""

from collections.abc import Sequence

from amaranth import Array, Module, Signal, Value
from amaranth.lib import stream
from amaranth.lib.wiring import flipped

from harq_rtl.fabric import streams
from harq_rtl.fabric.streams import moves

from .handshake import check_outputs, keeps_the_rule
from .harness import FormalHarness

BYTES = stream.Signature(8)
QUEUE_DEPTH = 4
BRANCHES = 3


def buffers(h: FormalHarness) -> None:
    for buffer in (streams.held, streams.registered, streams.skid):
        m, entrance, name = Module(), BYTES.create(), buffer.__name__
        output = buffer(m, entrance, name)
        inside = h.add(name, m)
        places = zip(
            inside.signals(f"{name}.*__valid"), inside.signals(f"{name}.*__payload"), strict=True
        )
        level = _check_order(h, name, entrance, output, list(places))
        h.claim(f"{name}_offers_what_it_has", output.valid, level != 0)
    _queue(h)


def fork(h: FormalHarness) -> None:
    """The low bits of a beat tell which branches want it."""
    m, source = Module(), BYTES.create()
    sinks = [BYTES.create() for _ in range(BRANCHES)]
    streams.fork(m, source, [(sink, source.p[k]) for k, sink in enumerate(sinks)])
    taken = h.add("fork", m).signals("taken")
    h.free(source.valid, source.p)
    h.assume("source_holds", keeps_the_rule(h, source))

    for k, sink in enumerate(sinks):
        earlier = Signal(name=f"copies_{k}")
        copies = earlier + moves(sink)
        h.m.d.sync += earlier.eq(copies & ~moves(source))
        h.claim(f"branch_{k}_gets_the_beat", source.valid & (sink.p == source.p), sink.valid)
        h.claim(f"branch_{k}_gets_no_more", copies <= source.valid & source.p[k])
        h.claim(f"branch_{k}_gets_no_less", copies == source.p[k], moves(source))
        h.claim(f"branch_{k}_is_remembered", taken[k] == earlier)
    check_outputs(h, "branches", {f"branch_{k}": sink for k, sink in enumerate(sinks)})
    h.cover("branches_take_turns", moves(source) & taken[0] & moves(sinks[1]) & ~source.p[2])


def _queue(h: FormalHarness) -> None:
    m, entrance, output = Module(), BYTES.create(), BYTES.create()
    level = streams.queued(m, entrance.p, moves(entrance), QUEUE_DEPTH, flipped(output))
    h.m.d.comb += entrance.ready.eq(level < QUEUE_DEPTH - 1)
    inside = h.add("queued", m)
    memory = inside / "queue"
    (read,) = memory.component.read_ports
    places = [
        (output.valid, output.p),
        (inside["oldest__valid"], read.data),
        *((level > k, memory.word(read.addr + k)) for k in range(QUEUE_DEPTH - 1)),
    ]
    _check_order(h, "queued", entrance, output, places)


def _check_order(
    h: FormalHarness,
    name: str,
    entrance: stream.Interface,
    output: stream.Interface,
    places: Sequence[tuple[Value, Value]],
) -> Value:
    """Compare with an ideal queue, and return its level.

    `places` are the valid flags and the payloads where beats wait, from the output back.
    """
    m = h.m
    h.free(entrance.valid, entrance.p)
    check_outputs(h, f"{name}_beats", {name: output})
    level = Signal(range(len(places) + 2))
    ideal = Array(Signal.like(entrance.p) for _ in places)
    m.d.sync += level.eq(level + moves(entrance) - moves(output))
    with m.If(moves(output)):
        m.d.sync += [ideal[k].eq(ideal[k + 1]) for k in range(len(places) - 1)]
    with m.If(moves(entrance)):
        m.d.sync += ideal[(level - moves(output)).as_unsigned()].eq(entrance.p)

    h.claim(f"{name}_gives_the_oldest", (level != 0) & (output.p == ideal[0]), output.valid)
    ahead = 0
    for k, (valid, payload) in enumerate(places):
        h.claim(f"{name}_keeps_order_{k}", payload == ideal[ahead], valid)
        ahead += valid
    h.claim(f"{name}_keeps_all", level == ahead)
    h.cover(f"{name}_fills", level == len(places))
    return level
