"""Ready/valid plumbing. A component's own port is `flipped` before it is connected."""

from collections.abc import Iterable

from amaranth import Cat, Module, Mux, Shape, ShapeLike, Signal, Value, ValueLike
from amaranth.lib import data, stream, wiring

from .ram import block_ram


def beats(shape: ShapeLike) -> stream.Signature:
    """A stream of blocks, each of which marks its last beat."""
    return stream.Signature(data.StructLayout({"data": shape, "last": 1}))


def moves(port: stream.Interface) -> Value:
    """Whether a beat passes on this clock."""
    return port.valid & port.ready


def connect(m: Module, source: stream.Interface, sink: stream.Interface) -> None:
    """`wiring.connect`, for two streams of the same kind."""
    _check_kinds(source, sink)
    wiring.connect(m, source, sink)


def connect_payload(m: Module, source: stream.Interface, sink: stream.Interface) -> None:
    """The same for the payload alone, where the caller has a handshake of its own."""
    _check_kinds(source, sink)
    m.d.comb += sink.p.eq(source.p)


def stream_like(port: stream.Interface, name: str) -> stream.Interface:
    return stream.Signature(_payload(port)).create(path=(name,))


def fork(
    m: Module, source: stream.Interface, branches: Iterable[tuple[stream.Interface, ValueLike]]
) -> None:
    """Offer each beat to every branch whose condition holds. Each takes it in its own time."""
    served = []
    for sink, wanted in branches:
        taken = Signal()
        owed = wanted & ~taken
        connect_payload(m, source, sink)
        m.d.comb += sink.valid.eq(source.valid & owed)
        m.d.sync += taken.eq((taken | moves(sink)) & ~moves(source))
        served.append(~owed | sink.ready)
    m.d.comb += source.ready.eq(Cat(served).all())


def held(m: Module, source: stream.Interface, name: str = "held") -> stream.Interface:
    """One register for commands. Its payload stands still until the reader raises ready."""
    register = _registers_like(source, name)
    m.d.comb += source.ready.eq(~register.valid)
    m.d.sync += register.valid.eq(Mux(register.valid, ~register.ready, source.valid))
    with m.If(moves(source)):
        m.d.sync += register.p.eq(source.p)
    return register


def handed_on(
    m: Module, command: data.View, offer: Value, name: str
) -> tuple[stream.Interface, Value]:
    """A `held` register that takes `command` after a pulse on `offer`, and the pulse when it does.

    `command` stands still between the two pulses.
    """
    offered = stream.Signature(command.shape()).create(path=(f"to_{name}",))
    m.d.comb += offered.p.eq(command)
    m.d.sync += offered.valid.eq(offer | offered.valid & ~offered.ready)
    return held(m, offered, name), moves(offered)


def registered(m: Module, source: stream.Interface, name: str) -> stream.Interface:
    """Cut the forward paths at the full rate, for half the cost of `skid`."""
    register = _registers_like(source, name)
    m.d.comb += source.ready.eq(~register.valid | register.ready)
    with m.If(source.ready):
        m.d.sync += register.valid.eq(source.valid)
    with m.If(moves(source)):
        m.d.sync += register.p.eq(source.p)
    return register


def queued(m: Module, value: Value, valid: Value, depth: int, sink: stream.Interface) -> Value:
    """A queue into `sink`. Returns its level. Keep that below `depth`, which is a power of 2."""
    m.submodules.queue = memory = block_ram(len(value), depth)
    write, read = memory.write_port(), memory.read_port()
    oldest = stream_like(sink, "oldest")
    m.d.comb += [
        write.en.eq(valid),
        write.data.eq(value),
        read.en.eq(~oldest.valid | oldest.ready),
        oldest.p.eq(read.data),
    ]
    waiting = read.addr != write.addr
    m.d.sync += write.addr.eq(write.addr + valid)
    with m.If(read.en):
        m.d.sync += [oldest.valid.eq(waiting), read.addr.eq(read.addr + waiting)]
    connect(m, registered(m, oldest, "output"), sink)
    return (write.addr - read.addr)[:-1]


def skid(m: Module, source: stream.Interface, name: str) -> stream.Interface:
    """Cut every path through a stream, ready included, at the full rate."""
    front = _registers_like(source, name)
    spare = _registers_like(source, f"{name}_spare")
    m.d.comb += source.ready.eq(~spare.valid)
    with m.If(~front.valid | front.ready):
        m.d.sync += [front.valid.eq(spare.valid | source.valid), spare.valid.eq(0)]
        # Only valid beats are latched, so that a memory's unwritten X never reaches a port.
        with m.If(spare.valid | source.valid):
            m.d.sync += front.p.eq(Mux(spare.valid, spare.p, source.p))
    with m.Elif(source.valid):
        m.d.sync += spare.valid.eq(1)
    with m.If(~spare.valid):
        m.d.sync += spare.p.eq(source.p)
    return front


def skid_into(m: Module, sink: stream.Interface, name: str) -> stream.Interface:
    """A stream to write to, whose ready comes from a register."""
    entrance = stream_like(sink, name)
    connect(m, skid(m, entrance, f"{name}_front"), sink)
    return entrance


def _registers_like(source: stream.Interface, name: str) -> stream.Interface:
    registers = stream_like(source, name)
    registers.payload = Signal.like(source.p, name=f"{name}__payload", reset_less=True)
    return registers


def _check_kinds(source: stream.Interface, sink: stream.Interface) -> None:
    """Amaranth compares widths alone, and by default a sample is as wide as a soft triple."""
    given, taken = _payload(source), _payload(sink)
    if _kind(given) != _kind(taken):
        raise wiring.ConnectionError(f"a stream of {given!r} cannot feed one of {taken!r}")


def _kind(shape: ShapeLike) -> object:
    if isinstance(shape, data.Layout):
        return [(name, _kind(field.shape)) for name, field in shape]
    return shape if isinstance(shape, type) else Shape.cast(shape)


def _payload(port: stream.Interface) -> ShapeLike:
    return port.signature.members["payload"].shape
