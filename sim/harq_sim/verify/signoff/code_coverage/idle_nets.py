"""The nets of a design that no stimulus can move, or that nothing reads."""

import json
from collections.abc import Sequence
from pathlib import Path

from harq_boards.toolchain import yosys

from ....backends.simulators.build import DUT
from ..abc import TO_AIG, abc, constant_outputs
from ..netlist import READ_DESIGN, Json, NetNames, read_module, read_nets

UNREAD = "nothing reads it, so synthesis removes it"
CONSTANT = "proved constant"


class Gates:
    """The design flattened and cut into bits, with all its names."""

    def __init__(self, verilog: str, folder: Path) -> None:
        self._folder = folder
        (folder / "dut.v").write_text(verilog)
        yosys(
            folder,
            *(*READ_DESIGN, "flatten -noscopeinfo"),
            *("memory_collect", "simplemap t:$dff t:$mux", "select -write wires.txt w:*"),
            *("opt_clean", "write_json gates.json"),
        )
        self._module = read_module(folder / "gates.json")
        self._read = read_nets(self._module)
        self.names = NetNames(self._module)
        wires = (line.partition("/")[2] for line in (folder / "wires.txt").read_text().splitlines())
        self.removed = set(wires) - set(self._module["netnames"])
        """The wires of which nothing reads any bit."""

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
        """By induction from the initial state, for any inputs and any contents of the memories."""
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
            # New cells would take the numbers of those that were read.
            *("read_json probed.json", "rename -enumerate", "opt_mem"),
            *("delete t:$mem_v2", "opt_clean -purge", "setundef -undriven -expose"),
            *(*TO_AIG, "setundef -zero -init"),
            "write_aiger -zinit probed.aig",
            *abc(self._folder, ["read_aiger probed.aig; scorr -F 2; write_aiger reduced.aig"]),
        )
        values = zip(nets, constant_outputs(result), strict=True)
        return [net for net, value in values if value is not None]
