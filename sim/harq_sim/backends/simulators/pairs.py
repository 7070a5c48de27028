"""Several exported cores under one top level, for a bench that closes a loop through them."""

import re
from collections.abc import Mapping

_PORT = re.compile(r"(?m)^  ((?:input|output) (?:\[\d+:0\] )?)(\w+);$")
_SHARED = ("clk", "rst")


def side_by_side(top: str, cores: Mapping[str, str]) -> str:
    """Each core's Verilog is a module `top` too. Its ports get its name as a prefix."""
    ports, instances, renamed = [f"input {each}" for each in _SHARED], [], []
    for name, verilog in cores.items():
        module = verilog[verilog.index(f"module {top}(") :].partition("endmodule")[0]
        own = {port: kind for kind, port in _PORT.findall(module) if port not in _SHARED}
        ports += [f"{kind}{name}_{port}" for port, kind in own.items()]
        wires = [f".{port}({port})" for port in _SHARED] + [f".{p}({name}_{p})" for p in own]
        instances.append(f"  {top}_{name} {name} ({', '.join(wires)});\n")
        renamed.append(re.sub(rf"\b{top}\b", f"{top}_{name}", verilog))
    return "".join([f"module {top}({', '.join(ports)});\n", *instances, "endmodule\n", *renamed])
