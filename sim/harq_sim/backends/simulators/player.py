"""The transaction target: whole blocks go through a compiled model, with no Python on the clock."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from harq_tb.case import BulkCase
from harq_tb.design import Design
from harq_tb.stimulus.timing import WHOLE_RUN, edge_cuts, scattered, spread_cuts
from harq_tb.transactions import LONGEST_BLOCK, QUIET_CLOCKS, Command, Lanes, Trace

from .build import ModelSources, build, tuning
from .complaints import Complaint
from .running import early_end, power_up, run_model, simulator_seed
from .tools import Simulator, Tool

CRASH = "the simulator crashed"

_HERE = Path(__file__).parent

# What the number on the last line of a run means.
_ENDINGS = (
    None,
    "the RTL hangs",
    "the RTL gave output that nothing asked for",
    "source changed while it waited",
    "source_valid is X or Z",
    "status changed while it waited",
    "status_valid is X or Z",
)
_FIRST_BROKEN = 3
# A run of beats is read at once, with its line feeds.
_BEATS_OR_LINE = re.compile(r"[0-9\n]*[0-9]\n|.+")


def build_player(design: Design, tool: Tool, waves: bool = False) -> list[str]:
    sources = replace(player_sources(design), verilator_flags=tuning(design))
    return build(design, sources, tool, waves)


def player_sources(design: Design) -> ModelSources:
    sizes = {f"{port.upper()}_BITS": bits for port, bits in design.port_bits().items()}
    sizes["WHOLE_RUN"] = WHOLE_RUN
    defines = "".join(f"`define {name} {size}\n" for name, size in sizes.items())
    constants = "".join(f"constant {name} : natural := {size}; " for name, size in sizes.items())
    package = f"package harq_sizes is {constants}end; "
    return ModelSources(
        top="harq_player",
        verilog={"player.v": defines + (_HERE / "player.v").read_text()},
        vhdl={"harq_player.vhd": package + (_HERE / "player.vhd").read_text()},
        verilator_files={"player.cpp": (_HERE / "player.cpp").read_text()},
    )


def play(
    design: Design,
    commands: Sequence[Command],
    tool: Tool,
    folder: Path,
    *,
    stalls: float = 0,
    resets: int = 0,
) -> Trace:
    """Run `commands` from reset on, in `folder`."""
    case = BulkCase(design.name, design, lambda _: list(commands), resets, stalls=stalls)
    return Playback(case, commands, tool, folder, 0).play()


class Playback:
    """A case's commands, written to `folder` for any build of the design's player to run.

    Each port stalls on a share `case.stalls` of clocks. It also pauses as `case.pausing` says,
    which by default is now and then if there are stalls. The commands are run `case.resets` times
    more, each after a run that a reset cut short. Without stalls, more resets follow, on each
    clock around the ends of a block. `seed` draws all of these.
    """

    def __init__(
        self, case: BulkCase, commands: Sequence[Command], tool: Tool, folder: Path, seed: int
    ) -> None:
        design, stalls, resets = case.design, case.stalls, case.resets
        self._design, self._predictor = design, design.predictor()
        self._tool, self._folder, self._seed = tool, folder, seed
        self._descriptors = [command.descriptor for command in commands]
        self._inputs = [command.block for command in commands if command.block is not None]
        blocks = {
            "descriptor": [1] * len(commands),
            "sink": [len(block) // self._predictor.sink.count for block in self._inputs],
            "source": design.output_lengths(commands),
            "status": [1] * len(commands),
        }
        rng = np.random.default_rng(seed)
        pausing = case.pausing or (scattered if stalls else None)
        pauses = pausing(rng, blocks) if pausing else {}
        for port in blocks:
            _write_rows(folder / f"{port}-pauses.txt", pauses.get(port, []))
        self._cuts = spread_cuts(rng, resets) + (edge_cuts(blocks) if resets and not stalls else [])
        _write_rows(folder / "cuts.txt", self._cuts)
        self._settings = {
            "seed": simulator_seed(seed),
            "stalls": round(256 * stalls),
            "commands": len(commands),
            "blocks": len(blocks["source"]),
            "hang": design.hang_clocks,
            "quiet": QUIET_CLOCKS,
            "longest": LONGEST_BLOCK,
        }
        beats = [(1, design.port_word(word)) for word in self._descriptors]
        _write_rows(folder / "descriptors.txt", beats)
        with (folder / "sink.txt").open("w") as sink:
            for block in self._inputs:
                words = tuple(self._predictor.sink.pack(block).tolist())
                sink.write(("0 %x\n" * (len(words) - 1) + "1 %x\n") % words)

    def play(self, waves: bool = False) -> Trace:
        """On the design's own player."""
        model = [*build_player(self._design, self._tool, waves), *power_up(self._seed)]
        try:
            trace = self.trace(self.record(model))
        except Complaint as complaint:
            return Trace(fault=str(complaint))
        return Trace(fault=early_end(self._folder)) if CRASH in (trace.fault or "") else trace

    def record(self, model: Sequence[str]) -> str:
        """Run the command `model`, and return what the player wrote. Raises `Complaint`."""
        record = self._folder / "trace.txt"
        record.write_text("")
        mark = "-g" if self._tool.simulator is Simulator.GHDL else "+"
        command = [*model, *(f"{mark}{name}={value}" for name, value in self._settings.items())]
        run_model(command, self._folder, self._tool.environment(), self._design)
        return record.read_text()

    def trace(self, record: str) -> Trace:
        """The first run, or the first one after a reset that differs from it."""
        lines, source = iter(_BEATS_OR_LINE.findall(record)), self._predictor.source
        first = _read(lines, source, Trace(self._descriptors, self._inputs))
        for number in range(0 if first.fault else len(self._cuts)):
            again = _read(lines, source, Trace(self._descriptors, self._inputs))
            if again.fault or _answers(again) != _answers(first):
                again.fault = f"{again.fault or 'the answers change'} after reset {number + 1}"
                return again
        return first


def _write_rows(path: Path, rows: Sequence[Sequence[int]]) -> None:
    path.write_text("".join(" ".join(f"{n:x}" for n in row) + "\n" for row in rows))


def _read(lines: Iterator[str], lanes: Lanes, trace: Trace) -> Trace:
    """Add the outputs of one run to `trace`."""
    words: list[int] = []
    for line in lines:
        if line.endswith("\n"):
            words += map(int, line.split())
            continue
        event, _, number = line.rpartition(" ")
        if not number.isdigit():
            return replace(trace, fault=f"{event or 'source'} is X or Z at beat {len(words)}")
        if not event:
            break  # The file is cut short.
        if event == "status":
            trace.add_status(int(number))
        elif event == "answered":
            trace.status_clocks.append(int(number))
        elif event == "taken":
            trace.input_ends.append(int(number))
        elif event == "first":
            trace.latency = int(number)
        elif event == "last":
            trace.outputs.append(lanes.unpack(words))
            trace.output_ends.append(int(number))
            words = []
        elif words and int(number) < _FIRST_BROKEN:
            return replace(trace, fault=f"source never marks a last beat, after {len(words)}")
        else:
            return replace(trace, fault=_ENDINGS[int(number)])
    return replace(trace, fault=CRASH)


def _answers(trace: Trace) -> object:
    return trace.statuses, trace.reports, [block.tolist() for block in trace.outputs]
