"""Proofs that a fault can never show at a design's ports."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from harq_boards.toolchain import yosys

from ...backends.simulators.build import DUT
from .abc import TO_AIG, abc, constant_outputs
from .netlist import SELECTOR_BITS, Json, NetFault, Netlist

SECONDS = 5
"""How long property-directed reachability may work on one fault."""

_SMALL_MEMORY = 16
"""The most words of a RAM that is modelled in full."""


def proved_equivalent(netlist: Netlist, faults: Sequence[NetFault]) -> list[bool]:
    """For each fault, whether ABC proves that no inputs ever tell it from the design."""
    if not faults:
        return []
    folder, numbers = netlist.folder, range(1, len(faults) + 1)
    rams = {name: cell for name, cell in netlist.module["cells"].items() if _is_large_ram(cell)}
    for stale in folder.glob("miter_*"):
        stale.unlink()
    (folder / "miter.v").write_text(_miter(netlist.module["ports"], rams))
    yosys(
        folder,
        *netlist.with_faults(faults),
        *(f"expose -evert {DUT}/c:{name}" for name in rams),
        *("memory_map", "opt_clean -purge", *TO_AIG),
        *("read_verilog miter.v", "hierarchy -top miter", "techmap miter", "aigmap miter"),
        *("flatten", "setundef -zero -undriven -init", "opt_clean -purge"),
        "delete -port w:mutant",
        *(command for number in numbers for command in _write_miter(number)),
        *abc(folder, map(_proof, numbers)),
    )
    return [_is_proved(folder, number) for number in numbers]


def _proof(number: int) -> str:
    """Induction merges what is equal in the two copies, and reachability takes on the rest."""
    miter = f"miter_{number}"
    merging = f"&r {miter}.aig; &scl; &lcorr; &scorr; &put; write_aiger {miter}_merged.aig"
    # A miter with no register left would stop the script.
    return f"{merging}; addflop; pdr -T {SECONDS}; write_status {miter}.txt"


def _is_proved(folder: Path, number: int) -> bool:
    unreachable = (folder / f"miter_{number}.txt").read_text().startswith("snl_UNSAT")
    return unreachable or constant_outputs(folder / f"miter_{number}_merged.aig") == [0]


def _write_miter(number: int) -> list[str]:
    return [
        f"connect -nomap -set mutant {SELECTOR_BITS}'d{number}",
        f"write_aiger -zinit miter_{number}.aig",
    ]


def _is_large_ram(cell: Json) -> bool:
    """A ROM counts too. It has one read port, whose register stands outside it."""
    if cell["type"] != "$mem_v2":
        return False
    ports = [_parameter(cell, name) for name in ("WR_PORTS", "RD_PORTS", "RD_CLK_ENABLE")]
    return ports in ([0, 1, 0], [1, 1, 0]) and _parameter(cell, "SIZE") > _SMALL_MEMORY


def _parameter(cell: Json, name: str) -> int:
    return int(cell["parameters"][name], 2)


def _miter(ports: Json, rams: Json) -> str:
    """The design twice on the same inputs, `good` and `bad`, and an output for any difference."""
    inputs = {name: len(p["bits"]) for name, p in ports.items() if p["direction"] == "input"}
    outputs = {name: len(p["bits"]) for name, p in ports.items() if p["direction"] == "output"}
    pins = {name: name for name in inputs} | {name: f"@_{name}" for name in outputs}
    differences = [_difference(name) for name in outputs]
    wires = dict(outputs)
    logic: list[str] = []
    for number, (name, cell) in enumerate(rams.items()):
        ram = f"ram_{number}"
        written = ("WR_EN", "WR_ADDR", "WR_DATA") if _parameter(cell, "WR_PORTS") else ()
        for port in ("RD_ADDR", "RD_DATA", *written):
            wires[f"{ram}_{port}"] = len(cell["connections"][port])
            pins[f"{name}.{port}"] = f"@_{ram}_{port}"
        inputs |= {f"{ram}_{each}": wires[f"{ram}_RD_DATA"] for each in ("word", "other_word")}
        logic += _reads(ram)
        differences += _write_differences(ram) if written else ()
    inputs["mutant"] = SELECTOR_BITS
    connections = ", ".join(f".\\{pin} ({net})" for pin, net in pins.items())
    declared = ", ".join(f"input [{bits - 1}:0] {name}" for name, bits in inputs.items())
    return "\n".join(
        [
            f"module miter({declared}, output differs);",
            *(f"wire [{bits - 1}:0] good_{name}, bad_{name};" for name, bits in wires.items()),
            f"{DUT} good(.mutant({SELECTOR_BITS}'d0), {connections.replace('@', 'good')});",
            f"{DUT} bad(.mutant(mutant), {connections.replace('@', 'bad')});",
            *logic,
            f"assign differs = {' || '.join(differences)};",
            "endmodule\n",
        ]
    )


def _difference(output: str) -> str:
    """A stream's payload counts only while it is valid."""
    stream, _, member = output.rpartition("_")
    when = "1" if member in ("valid", "ready") else f"good_{stream}_valid"
    return f"{when} && good_{output} != bad_{output}"


def _reads(ram: str) -> Iterator[str]:
    """Both RAMs hold the same words, which may be any, for as long as all writes have agreed."""
    yield f"assign good_{ram}_RD_DATA = {ram}_word;"
    same = f"good_{ram}_RD_ADDR == bad_{ram}_RD_ADDR"
    yield f"assign bad_{ram}_RD_DATA = {same} ? {ram}_word : {ram}_other_word;"


def _write_differences(ram: str) -> Iterator[str]:
    yield f"good_{ram}_WR_EN != bad_{ram}_WR_EN"
    for port in ("WR_ADDR", "WR_DATA"):
        yield f"good_{ram}_WR_EN && good_{ram}_{port} != bad_{ram}_{port}"
