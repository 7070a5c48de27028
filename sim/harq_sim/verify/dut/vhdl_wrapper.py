"""VHDL that gives a user's entity the ports of the core that it stands for."""

from collections.abc import Iterator, Mapping

from harq_tb.user_design import UserDesign

from ...backends.simulators.build import DUT
from ...backends.simulators.running import PULSE
from .connection import OUTPUTS, Connection, UserPort

_HEAD = """library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use std.textio.all;

entity {dut} is
  port (
    clk, rst, descriptor_valid : in std_logic; descriptor_ready : buffer std_logic;
    descriptor_data : in std_logic_vector({descriptor} - 1 downto 0);
    sink_valid : in std_logic; sink_ready : out std_logic;
    sink_data : in std_logic_vector({sink} - 1 downto 0); sink_last : in std_logic;
    source_valid : buffer std_logic; source_ready : in std_logic;
    source_data : out std_logic_vector({source} - 1 downto 0); source_last : out std_logic;
    status_valid : buffer std_logic; status_ready : in std_logic;
    status_data : out std_logic_vector({status} - 1 downto 0)
  );
end;

architecture wrapping of {dut} is
  function fitted(bits : std_logic_vector; width : natural) return std_logic_vector is
  begin
    if bits'length = width then return bits; end if;
    return std_logic_vector(resize(unsigned(bits), width));
  end;

  -- Between beats a field carries junk, which must not break the range of an integer.
  function within(bits : std_logic_vector; low, high : integer) return integer is
    constant value : natural := to_integer(to_01(unsigned(bits)));
  begin
    if value < low then return low; elsif value > high then return high; end if;
    return value;
  end;

  signal unanswered : integer := 0;"""

_PULSE = f"""  process
    file pulse : text;
    variable nothing : line;
  begin
    wait for 640 ns;
    -- VHDL-93 cannot flush a file.
    file_open(pulse, "{PULSE}", append_mode);
    writeline(pulse, nothing);
    file_close(pulse);
  end process;"""

_STATUS = """  unanswered <= 0 when rst = '1' else
    unanswered + boolean'pos((descriptor_valid and descriptor_ready) = '1')
    - boolean'pos((status_valid and status_ready) = '1') when rising_edge(clk);
  status_valid <= '0' when unanswered = 0 else '1';
  status_data <= (others => '0');"""


def vhdl_wrapper(connection: Connection, found: Mapping[str, UserPort], design: UserDesign) -> str:
    return "\n".join(_lines(connection, found, design)) + "\n"


def _lines(
    connection: Connection, found: Mapping[str, UserPort], design: UserDesign
) -> Iterator[str]:
    yield _HEAD.format(dut=DUT, **design.port_bits())
    statements, associations = [_PULSE], []
    for ours, theirs in connection.ports.items():
        port, signal = found[theirs], f"user_{ours}"
        if port.integers:
            low, high = port.integers[0], port.integers[-1]
            yield f"  signal {signal} : integer range {low} to {high};"
            bits = _bits(ours, design)
            statements.append(f"  {signal} <= within({bits}, {low}, {high}) after 1 ns;")
        else:
            first = "" if ours in OUTPUTS else f" := (others => '{int(ours == 'rst')}')"
            yield f"  signal {signal} : std_logic_vector({port.width - 1} downto 0){first};"
            statements.append(_assignment(ours, signal, port.width, design))
        associations += _associations(theirs, port, signal)
    for number, (theirs, value) in enumerate(connection.tie_offs.items()):
        port, signal = found[theirs], f"tied_{number}"
        if port.integers:
            associations.append(f"{theirs} => {int(value)}")
            continue
        digits = f"{value % 2**port.width:0{port.width}b}"
        yield f'  signal {signal} : std_logic_vector({port.width - 1} downto 0) := "{digits}";'
        associations += _associations(theirs, port, signal)
    yield from ("begin", *statements)
    if "status_valid" not in connection.ports:
        yield _STATUS
    yield f"  user : entity work.{connection.top}"
    if generics := [f"{name} => {value}" for name, value in connection.parameters.items()]:
        yield f"    generic map ({', '.join(generics)})"
    yield "    port map (\n      " + ",\n      ".join(associations) + "\n    );\nend;"


def _bits(ours: str, design: UserDesign) -> str:
    """One of our inputs, as a vector."""
    if place := design.places().get(ours):
        return f"descriptor_data({place.stop - 1} downto {place.start})"
    return ours if ours == "sink_data" else f"(0 => {'not rst' if ours == 'rst_n' else ours})"


def _assignment(ours: str, signal: str, width: int, design: UserDesign) -> str:
    if ours not in OUTPUTS:
        # The design may pass its clock on through signals, each a delta cycle later than the last.
        delay = "" if ours == "clk" else " after 1 ns"
        return f"  {signal} <= fitted({_bits(ours, design)}, {width}){delay};"
    stream, _, wire = ours.partition("_")
    if wire != "data":
        return f"  {ours} <= to_x01({signal}(0));"
    # What stands on the data wires between beats is the design's own affair.
    given = f"fitted(to_x01({signal}), {ours}'length)"
    return f"  {ours} <= {given} when {stream}_valid = '1' else (others => '0');"


def _associations(theirs: str, port: UserPort, signal: str) -> list[str]:
    """Bit by bit, which suits every type of vector. The leftmost is the highest."""
    if port.indices is None:
        return [f"{theirs} => {signal}{'' if port.integers else '(0)'}"]
    return [f"{theirs}({n}) => {signal}({bit})" for bit, n in enumerate(reversed(port.indices))]
