"""A board's top level: the PLL and the reset, around the harness."""

from amaranth import Cat, ClockDomain, Instance, Module, Signal
from amaranth.back import verilog

from .board import Board
from .families.family import HARNESS, TOP

# An iCE40's block RAM reads wrongly in the first 3 µs after configuration.
_RESET_BITS = 10


def top_verilog(board: Board) -> str:
    """The harness is left as an instance, so that its netlist can be had alone."""
    board.fpga.check_pll(board.oscillator_mhz, board.clock_mhz)
    m = Module()
    m.domains.sync = sync = ClockDomain(reset_less=True)
    ports = {name: Signal(name=name) for name in board.pins.by_port()}
    locked, leds = Signal(), Signal(2)
    m.submodules.pll = board.fpga.pll(
        board.oscillator_mhz, board.clock_mhz, ports["oscillator"], sync.clk, locked
    )

    # The reset ends once the PLL has been locked for a while, and returns if the lock is lost.
    synchroniser, waited, reset = Signal(2), Signal(_RESET_BITS + 1), Signal(init=1)
    m.d.sync += [synchroniser.eq(Cat(locked, synchroniser)), reset.eq(~waited[-1])]
    with m.If(~synchroniser[-1]):
        m.d.sync += waited.eq(0)
    with m.Elif(~waited[-1]):
        m.d.sync += waited.eq(waited + 1)

    m.submodules.harness = Instance(
        HARNESS, i_clk=sync.clk, i_rst=reset, i_rx=ports["rx"], o_tx=ports["tx"], o_leds=leds
    )
    lamps = Cat(ports["led_passed"], ports["led_failed"])
    m.d.comb += lamps.eq(~leds if board.leds_active_low else leds)
    m.d.comb += [ports[f"high_{pin}"].eq(1) for pin in board.pins.held_high]
    return verilog.convert(m, name=TOP, ports=list(ports.values()), emit_src=False)
