import pytest

from harq_boards.ecp5 import CLOCK_MHZ, place_and_route, synthesise
from harq_rtl import Receiver, Transmitter

LATCHES = {"$dlatch", "$adlatch", "$dlatchsr", "$sr"}
DIVIDERS = {"$div", "$mod", "$divfloor", "$modfloor"}
BLOCK_RAM_BITS = 18 * 1024


# The bits of the largest coded block, or of category 14's soft buffer, and of two of the longest
# interleaved pieces.
@pytest.mark.parametrize(
    ("core", "memory_bits"),
    [(Transmitter, 126765 + 2 * 19200), (Receiver, 8 * (259200 + 2 * 19200))],
)
def test_a_chain_maps_to_block_ram_and_meets_its_clock(core, memory_bits, tmp_path):
    read, mapped = synthesise(core(), tmp_path)
    assert read["$dff"] > 100
    assert not (LATCHES | DIVIDERS) & set(read)
    assert mapped["DP16KD"] * BLOCK_RAM_BITS >= memory_bits
    # Too few flip-flops and LUT RAMs to hide even the smallest buffer.
    assert mapped["TRELLIS_FF"] + 64 * mapped["TRELLIS_DPR16X4"] < 19200
    fmax, _ = place_and_route(tmp_path)
    assert fmax >= CLOCK_MHZ
