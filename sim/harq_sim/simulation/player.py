"""The transaction target: whole blocks go through a compiled model, with no Python on the clock."""

import subprocess
from collections.abc import Sequence
from pathlib import Path

from harq_rtl import DESCRIPTOR, Status
from harq_tb.designs import Design
from harq_tb.transactions import HANG_CLOCKS, LONGEST_BLOCK, QUIET_CLOCKS, Command, Lanes, Trace

from ..tools import Tool
from .build import Harness, build

_HERE = Path(__file__).parent


def build_player(design: Design, tool: Tool, waves: bool = False) -> list[str]:
    predictor = design.predictor()
    widths = {
        "DESCRIPTOR": DESCRIPTOR.size,
        "SINK": predictor.sink.bits,
        "SOURCE": predictor.source.bits,
    }
    defines = "".join(f"`define {port}_BITS {bits}\n" for port, bits in widths.items())
    harness = Harness(
        top="player",
        verilog={"player.v": defines + (_HERE / "player.v").read_text()},
        verilator_files={"player.cpp": (_HERE / "player.cpp").read_text()},
    )
    return build(design, harness, tool, waves)


def play(
    design: Design,
    commands: Sequence[Command],
    tool: Tool,
    folder: Path,
    *,
    stalls: float = 0,
    seed: int = 0,
    waves: bool = False,
) -> Trace:
    """Run `commands` from reset on, in `folder`. Each port stalls on a share `stalls` of clocks."""
    predictor = design.predictor()
    trace = Trace(
        descriptors=[command.descriptor for command in commands],
        inputs=[command.block for command in commands if command.block is not None],
    )
    (folder / "descriptors.txt").write_text("".join(f"1 {word:x}\n" for word in trace.descriptors))
    with (folder / "sink.txt").open("w") as sink:
        for block in trace.inputs:
            *words, last = predictor.sink.pack(block).tolist()
            sink.write("".join(f"0 {word:x}\n" for word in words) + f"1 {last:x}\n")

    settings = {
        "seed": seed % (2**31 - 1) + 1,
        "stalls": round(256 * stalls),
        "commands": len(commands),
        "blocks": design.count_outputs(commands),
        "hang": HANG_CLOCKS,
        "quiet": QUIET_CLOCKS,
        "longest": LONGEST_BLOCK,
    }
    command = [*build_player(design, tool, waves), *(f"+{k}={v}" for k, v in settings.items())]
    record = folder / "trace.txt"
    record.write_text("")
    with (folder / "simulator.log").open("w") as log:
        subprocess.run(
            command,
            cwd=folder,
            env=tool.environment(),
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
    trace.fault = _read(record, predictor.source, trace)
    return trace


def _read(record: Path, lanes: Lanes, trace: Trace) -> str | None:
    """Add the outputs to `trace`. Returns what went wrong, if anything did."""
    words: list[int] = []
    for line in record.read_text().splitlines():
        event, _, number = line.rpartition(" ")
        if not number.isdigit():
            return f"{event or 'source'} is X or Z, {len(words)} beats into a block"
        if not event:
            words.append(int(number))
        elif event == "status":
            trace.statuses.append(Status(int(number)))
        elif event == "last":
            trace.outputs.append(lanes.unpack(words))
            trace.output_ends.append(int(number))
            words = []
        elif words:
            return f"source never marks a last beat, after {len(words)}"
        else:
            return None if int(number) else "the RTL hangs"
    return "the simulator crashed"
