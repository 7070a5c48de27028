import gc
from dataclasses import asdict, replace

import pytest
from amaranth.build import Subsignal
from amaranth_boards.arty_a7 import ArtyA7_100Platform
from amaranth_boards.icebreaker import ICEBreakerPlatform
from amaranth_boards.ulx3s import ULX3S_85F_Platform

from harq_boards.boards import BOARDS
from harq_boards.top import top_verilog
from harq_golden import HarqError

PLATFORMS = {
    "arty-a7": (ArtyA7_100Platform, ("rgb_led", 0, "g"), ("rgb_led", 0, "r")),
    "icebreaker": (ICEBreakerPlatform, ("led_g", 0), ("led_r", 0)),
    "ulx3s-85f": (ULX3S_85F_Platform, ("led", 2), ("led", 0)),
}


def pins_of(platform, name, number, part=None):
    ios = platform.lookup(name, number).ios
    if isinstance(ios[0], Subsignal):
        ios = next(each for each in ios if each.name == part).ios
    return ios[0]


@pytest.mark.parametrize("name", PLATFORMS)
def test_pins_and_oscillator_are_those_of_amaranth_boards(name):
    board, (kind, passed, failed) = BOARDS[name], PLATFORMS[name]
    platform = kind()
    places = (platform.default_clk, 0), ("uart", 0, "rx"), ("uart", 0, "tx"), passed, failed
    pins = [pins_of(platform, *place) for place in places]
    assert list(asdict(board.pins).values()) == [each.names[0] for each in pins]
    assert [each.dir for each in pins] == ["i", "i", "o", "o", "o"]
    assert [each.invert for each in pins[3:]] == [board.leds_active_low] * 2
    assert board.oscillator_mhz * 1e6 == platform.default_clk_frequency


# The iCE40's settings are those that icepll chooses. The ECP5's are 25 MHz · 7 / 2.
@pytest.mark.parametrize(
    ("name", "mhz", "settings"),
    [
        ("icebreaker", 24, {"DIVR": 0, "DIVF": 63, "DIVQ": 5, "FILTER_RANGE": 1}),
        ("ulx3s-85f", 87.5, {"CLKI_DIV": 2, "CLKFB_DIV": 7}),
        ("arty-a7", 80, {"DIVCLK_DIVIDE": 1, "CLKFBOUT_MULT": 12, "CLKOUT0_DIVIDE": 15}),
    ],
)
def test_the_pll_makes_the_clock(name, mhz, settings):
    verilog = top_verilog(replace(BOARDS[name], clock_mhz=mhz))
    assert all(f".{key}(32'd{value})" in verilog for key, value in settings.items())


@pytest.mark.filterwarnings("ignore::amaranth.hdl.UnusedElaboratable")
@pytest.mark.parametrize("name", BOARDS)
def test_a_clock_that_the_pll_cannot_make_is_refused(name):
    with pytest.raises(HarqError, match=r"cannot make exactly 31\.4159 MHz"):
        top_verilog(replace(BOARDS[name], clock_mhz=31.4159))
    gc.collect()  # so that the warning about the unused module comes here
