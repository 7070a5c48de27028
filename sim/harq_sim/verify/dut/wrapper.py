"""Verilog that gives a user's top level the ports of the core that it stands for."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from harq_golden import Modulation, Version
from harq_golden.formats.channel import SYMBOLS_PER_CODE
from harq_golden.formats.version import XRV_TABLES
from harq_rtl import DESCRIPTOR
from harq_rtl.descriptors import MODULATIONS, version_fields
from harq_tb.prediction.predictor import Predictor
from harq_tb.transactions import STATUS_BITS

from ...backends.simulators.build import DUT
from ...backends.simulators.running import PULSE

REQUIRED_PORTS = (
    *("clk", "descriptor_valid", "descriptor_ready"),
    *("sink_valid", "sink_ready", "sink_data"),
    *("source_valid", "source_ready", "source_data", "source_last"),
)
STATUS_PORTS = ("status_valid", "status_ready", "status_data")
FIELDS = tuple(name for name, _ in DESCRIPTOR if not name.startswith("reserved"))
DERIVED_FIELDS = {"xrv": 3, "b": 2, "codes": 4, "n_data": 16}
"""With their widths."""
PORTS = (
    *(*REQUIRED_PORTS, "rst", "rst_n", "sink_last", *STATUS_PORTS),
    *("descriptor_data", *FIELDS, *DERIVED_FIELDS),
)


@dataclass(frozen=True)
class Connection:
    """How to instantiate the user's design. Every name is a plain Verilog identifier."""

    top: str
    ports: Mapping[str, str]
    """The user's name for each of ours."""
    parameters: Mapping[str, int]
    modulation_codes: Mapping[Modulation, int]
    """What the user's modulation port expects, where that differs from the descriptor."""


def wrapper(connection: Connection, predictor: Predictor) -> str:
    return "\n".join(_lines(connection, predictor)) + "\n"


def _lines(connection: Connection, predictor: Predictor) -> Iterator[str]:
    sink, source = predictor.sink.bits, predictor.source.bits
    yield f"""module {DUT} (
  input clk, input rst,
  input descriptor_valid, output descriptor_ready, input [{DESCRIPTOR.size - 1}:0] descriptor_data,
  input sink_valid, output sink_ready, input [{sink - 1}:0] sink_data, input sink_last,
  output source_valid, input source_ready, output [{source - 1}:0] source_data, output source_last,
  output status_valid, input status_ready, output [{STATUS_BITS - 1}:0] status_data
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
    yield from _fields(connection)

    # What stands on the data wires between beats is the design's own affair.
    yield f"""  wire [{source - 1}:0] given_source_data;
  wire [{STATUS_BITS - 1}:0] given_status_data;
  assign source_data = source_valid ? given_source_data : 0;
  assign status_data = status_valid ? given_status_data : 0;"""
    if "status_valid" not in connection.ports:
        yield """  reg [31:0] unanswered;
  always @(posedge clk)
    unanswered <= rst ? 0
      : unanswered + (descriptor_valid && descriptor_ready) - (status_valid && status_ready);
  assign {status_valid, given_status_data} = {unanswered != 0, 2'd0};"""

    wires = {"source_data": "given_source_data", "status_data": "given_status_data"}
    wires["modulation"] = "modulation_code"
    ports = {theirs: wires.get(ours, ours) for ours, theirs in connection.ports.items()}
    yield f"  {instance(connection.top, connection.parameters, ports)}\nendmodule"


def instance(top: str, parameters: Mapping[str, int], ports: Mapping[str, str]) -> str:
    """The user's names are escaped, for in Verilog they may be keywords of SystemVerilog."""
    values, wires = (
        ",\n    ".join(f".\\{name} ({value})" for name, value in named.items())
        for named in (parameters, ports)
    )
    return f"\\{top} {f'#({values}) ' if values else ''}user (\n    {wires}\n  );"


def _fields(connection: Connection) -> Iterator[str]:
    for name in FIELDS:
        low, width = DESCRIPTOR[name].offset, DESCRIPTOR[name].width
        yield f"  wire [{width - 1}:0] {name} = descriptor_data[{low}+:{width}];"
    codes = (connection.modulation_codes.get(each, n) for n, each in enumerate(MODULATIONS))
    choices = "".join(f"modulation == {n} ? {code} : " for n, code in enumerate(codes))
    yield f"  wire [7:0] modulation_code = {choices}0;"
    derived = {
        "codes": f"symbols / {SYMBOLS_PER_CODE}",
        "n_data": "modulation == 0 ? symbols : 2 * modulation * symbols",
        "xrv": _by_version(Version.xrv),
        "b": _by_version(Version.b),
    }
    for name, width in DERIVED_FIELDS.items():
        yield f"  wire [{width - 1}:0] {name} = {derived[name]};"


def _by_version(number: Callable[[Version, Modulation], int | None]) -> str:
    """An expression that finds the standard's version from the descriptor's fields."""
    terms = []
    for code, modulation in enumerate(MODULATIONS):
        for xrv in range(len(XRV_TABLES[modulation])):
            version = Version.from_xrv(xrv, modulation)
            fields = {"modulation": code} | version_fields(version, modulation)
            test = " && ".join(f"{name} == {value}" for name, value in fields.items())
            terms.append(f"\n    {test} ? {number(version, modulation)} :")
    return "".join(terms) + " 0"
