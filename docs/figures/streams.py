"""The timing diagram of the four streams, recorded from a simulation of the rate matcher."""

from itertools import groupby

from amaranth.sim import Simulator, SimulatorContext
from schemdraw.logic import TimingDiagram

from harq_golden import Format
from harq_rtl import Parameters, RateMatcher, Status, descriptor

from .sheet import BLUE, GREY, INK, PALE_BLUE, PALE_ORANGE, WHITE, Sheet

FORMAT = Format(16, "qpsk", 4, channel="generic")
"""The fewest coded triples, and so few channel bits that each can be shown."""
STREAMS = "descriptor", "sink", "source", "status"
LONGEST = 2000
LEVELS: dict[object, str] = {None: "x", 0: "0", 1: "1"}
LEFT, TOP, CLOCK, HEIGHT, PITCH = 3.1, 0.9, 0.72, 0.36, 0.56

Clock = dict[str, int | str | None]
"""The level of each wire, and the name of the beat that each stream offers."""


def record() -> list[Clock]:
    """One block, offered before its descriptor. Its second output beat waits for two clocks."""
    core = RateMatcher(Parameters(max_tb_size=FORMAT.tb_size))
    clocks: list[Clock] = []

    async def bench(ctx: SimulatorContext) -> None:
        moved = dict.fromkeys(STREAMS, 0)
        waited = 0
        ctx.set(core.descriptor.p.as_value(), descriptor(FORMAT, 0))
        ctx.set(core.status.ready, 1)
        for n in range(LONGEST):
            ctx.set(core.descriptor.valid, n >= 2 and not moved["descriptor"])
            ctx.set(core.sink.valid, n >= 1 and moved["sink"] < FORMAT.n_sys)
            ctx.set(core.sink.p.last, moved["sink"] == FORMAT.n_sys - 1)
            waited += moved["source"] == 1
            ctx.set(core.source.ready, not (moved["source"] == 1 and waited <= 2))

            clock: Clock = {}
            names = moved | {"descriptor": "D", "status": Status(ctx.get(core.status.p)).name}
            for name in STREAMS:
                port = getattr(core, name)
                valid, ready = ctx.get(port.valid), ctx.get(port.ready)
                clock |= {f"{name}_valid": valid, f"{name}_ready": ready}
                clock[f"{name}_data"] = str(names[name]) if valid else None
                if name in ("sink", "source"):
                    clock[f"{name}_last"] = ctx.get(port.p.last) if valid else None
                moved[name] += valid and ready
            clocks.append(clock)
            await ctx.tick()
            if len(clocks) > 1 and clocks[-2]["source_last"] and clocks[-2]["source_ready"]:
                return
        raise RuntimeError("the rate matcher did not finish its block")

    simulator = Simulator(core)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()
    return clocks


def folded(clocks: list[Clock]) -> list[Clock]:
    """One column, marked `fold`, for the middle of each long run in which no wire changes."""
    columns: list[Clock] = []
    for _, alike in groupby(clocks, lambda clock: [each == 1 for each in clock.values()]):
        first, *rest = alike
        if len(rest) > 2:
            changing: Clock = {wire: "…" for wire in first if first[wire] != rest[-1][wire]}
            rest = [first | changing | {"fold": 1}, rest[-1]]
        columns += [first, *rest]
    return columns


def _wave(wire: str, columns: list[Clock]) -> dict[str, object]:
    wave, data = "", []
    for value, alike in groupby(column[wire] for column in columns):
        if isinstance(value, str):
            data.append(value)
        wave += LEVELS.get(value, "=") + "." * (len(list(alike)) - 1)
    return {"name": wire, "wave": wave, "data": data}


def draw() -> Sheet:
    columns = folded(record())
    wires = list(columns[0])
    bottom = TOP + PITCH * (len(wires) + 1) - HEIGHT
    sheet = Sheet(LEFT + CLOCK * len(columns) + 0.4, bottom + 1)

    for n, column in enumerate(columns):
        if "fold" in column:
            sheet.box(LEFT + n * CLOCK, 0.35, CLOCK, bottom - 0.35, GREY, GREY)
            sheet.text(LEFT + (n + 0.5) * CLOCK, 0.15, "…")
    for name in STREAMS:
        rows = [row for row, wire in enumerate(wires, 1) if wire.startswith(name)]
        top = TOP + PITCH * rows[0] - (PITCH + HEIGHT) / 2
        sheet.line([(0.2, top), (LEFT, top)], color=GREY)
        for n, column in enumerate(columns):
            if column[f"{name}_valid"]:
                fill = PALE_BLUE if column[f"{name}_ready"] else PALE_ORANGE
                sheet.box(LEFT + n * CLOCK, top, CLOCK, PITCH * len(rows), fill, WHITE)

    waves = [{"name": "clk", "wave": "p" + "." * (len(columns) - 1)}]
    diagram = TimingDiagram(
        {"signal": waves + [_wave(wire, columns) for wire in wires]},
        yheight=HEIGHT,
        ygap=PITCH - HEIGHT,
        risetime=0.08,
        fontsize=10,
        datafontsize=9,
        namecolor=BLUE,
        datacolor=INK,
        grid=False,
    )
    sheet.place(LEFT, TOP, diagram)
    legend = {PALE_BLUE: "a beat moves", PALE_ORANGE: "back-pressure", GREY: "more such clocks"}
    sheet.legend(LEFT, bottom + 0.5, legend)
    return sheet
