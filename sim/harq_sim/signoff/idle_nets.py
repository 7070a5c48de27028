"""The nets of a design that no stimulus can move, or that nothing reads."""

import json
from collections.abc import Sequence
from pathlib import Path

from harq_boards.toolchain import yosys

from ..simulation.build import DUT
from .abc import TO_AIG, abc
from .netlist import Json, Names, read_module, read_nets

UNREAD = "nothing reads it, so synthesis removes it"
CONSTANT = "proved constant"


class Gates:
    """The design flattened and cut into bits, with all its names."""

    def __init__(self, verilog: str, folder: Path) -> None:
        self._folder = folder
        (folder / "dut.v").write_text(verilog)
        yosys(
            folder,
            *("read_verilog dut.v", f"hierarchy -top {DUT}", "proc -norom", "flatten -noscopeinfo"),
            *("memory_collect", "simplemap t:$dff t:$mux", "opt_clean", "write_json gates.json"),
        )
        self._module = read_module(folder / "gates.json")
        self._read = read_nets(self._module)
        self.names = Names(self._module)

    def net(self, wire: str, bit: int) -> int | str | None:
        """Its number, or its value if it is a constant. None if there is no such wire."""
        found: Json | None = self._module["netnames"].get(wire)
        return found["bits"][bit] if found else None

    def reasons(self, nets: Sequence[int | str]) -> dict[int | str, str]:
        """Why each is idle, for those that are."""
        reasons = {net: UNREAD for net in nets if net not in self._read}
        reasons |= {net: CONSTANT for net in nets if isinstance(net, str)}
        rest = [net for net in nets if net not in reasons]
        return reasons | dict.fromkeys(self._constants(rest) if rest else (), CONSTANT)

    def _constants(self, nets: list[int | str]) -> list[int | str]:
        """By induction from the initial state, for any inputs and any contents of the RAMs."""
        ports = {
            k: port for k, port in self._module["ports"].items() if port["direction"] == "input"
        }
        ports["probes"] = {"direction": "output", "bits": nets}
        probed = {"modules": {DUT: self._module | {"ports": ports}}}
        (self._folder / "probed.json").write_text(json.dumps(probed))
        result = self._folder / "reduced.aig"
        result.unlink(missing_ok=True)
        yosys(
            self._folder,
            *("read_json probed.json", "opt_clean -purge", "memory_map -rom-only"),
            *("delete t:$mem_v2", "setundef -undriven -expose", *TO_AIG, "setundef -zero -init"),
            "write_aiger -zinit probed.aig",
            *abc(self._folder, ["read_aiger probed.aig; scorr -F 2; write_aiger reduced.aig"]),
        )
        # After the header comes a line for each register, and then each output's literal.
        header, *lines = result.read_bytes().split(b"\n")
        literals = lines[int(header.split()[3]) :][: len(nets)]
        return [net for net, literal in zip(nets, literals, strict=True) if int(literal) < 2]
