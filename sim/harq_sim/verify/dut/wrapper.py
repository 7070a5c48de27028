"""Verilog that gives a user's top level the ports of the core that it stands for."""

from collections.abc import Iterator, Mapping

from harq_tb.user_design import UserDesign

from ...backends.simulators.build import DUT
from ...backends.simulators.running import PULSE
from .connection import Connection, UserPort


def wrapper(connection: Connection, found: Mapping[str, UserPort], design: UserDesign) -> str:
    return "\n".join(_lines(connection, found, design)) + "\n"


def _lines(
    connection: Connection, found: Mapping[str, UserPort], design: UserDesign
) -> Iterator[str]:
    bits = design.port_bits()
    descriptor, sink, source, status = (f"[{width - 1}:0]" for width in bits.values())
    yield f"""module {DUT} (
  input clk, input rst,
  input descriptor_valid, output descriptor_ready, input {descriptor} descriptor_data,
  input sink_valid, output sink_ready, input {sink} sink_data, input sink_last,
  output source_valid, input source_ready, output {source} source_data, output source_last,
  output status_valid, input status_ready, output {status} status_data
);
  wire rst_n = !rst;
  integer pulse;
  reg [5:0] clocks = 0;
  initial pulse = $fopen("{PULSE}", "w");
  always @(posedge clk) begin
    clocks <= clocks + 1;
    if (&clocks) begin
      $fwrite(pulse, ".");
      $fflush(pulse);
    end
  end"""

    # What stands on the data wires between beats is the design's own affair.
    yield f"""  wire {source} given_source_data;
  wire {status} given_status_data;
  assign source_data = source_valid ? given_source_data : 0;
  assign status_data = status_valid ? given_status_data : 0;"""
    if "status_valid" not in connection.ports:
        yield """  reg [31:0] unanswered;
  always @(posedge clk)
    unanswered <= rst ? 0
      : unanswered + (descriptor_valid && descriptor_ready) - (status_valid && status_ready);
  assign status_valid = unanswered != 0;
  assign given_status_data = 0;"""

    wires = {"source_data": "given_source_data", "status_data": "given_status_data"}
    for name, place in design.places().items():
        wires[name] = f"descriptor_data[{place.stop - 1}:{place.start}]"
    ports = {theirs: wires.get(ours, ours) for ours, theirs in connection.ports.items()}
    for name, value in connection.tie_offs.items():
        width = found[name].width
        ports[name] = f"{width}'h{value % 2**width:x}"
    yield f"  {instance(connection.top, connection.parameters, ports)}\nendmodule"


def instance(top: str, parameters: Mapping[str, int], ports: Mapping[str, str]) -> str:
    """The user's names are escaped, for in Verilog they may be keywords of SystemVerilog."""
    values, wires = (
        ",\n    ".join(f".\\{name} ({value})" for name, value in named.items())
        for named in ({name: int(value) for name, value in parameters.items()}, ports)
    )
    return f"\\{top} {f'#({values}) ' if values else ''}user (\n    {wires}\n  );"
