import pytest

from harq_boards.lone_core import lay_out, synthesise
from harq_boards.toolchain import yosys
from harq_rtl import Decoder, Parameters, Receiver, Transmitter, VersionController, to_verilog

LATCHES = {"$dlatch", "$adlatch", "$dlatchsr", "$sr"}
DIVIDERS = {"$div", "$mod", "$divfloor", "$modfloor"}
BLOCK_RAM_BITS = 18 * 1024

# The bits of two largest coded blocks, or of category 14's soft buffer, and of two of the longest
# interleaved segments.
MEMORY_BITS = {Transmitter: 2 * 126765 + 2 * 19200, Receiver: 8 * (259200 + 2 * 19200)}


@pytest.mark.parametrize("core", [Transmitter, Receiver, VersionController])
def test_a_core_has_no_latch_and_no_divider(core, tmp_path):
    (tmp_path / "core.v").write_text(to_verilog(core(), "top"))
    cells = yosys(tmp_path, "read_verilog core.v", "hierarchy -top top", "proc", "flatten")
    assert cells["$dff"] > 50
    assert not (LATCHES | DIVIDERS) & set(cells)


def test_the_chains_map_to_block_ram_and_are_small(tmp_path):
    luts = 0
    for core, memory_bits in MEMORY_BITS.items():
        mapped = synthesise(core(), tmp_path)
        assert mapped["DP16KD"] * BLOCK_RAM_BITS >= memory_bits
        # Too few flip-flops and LUT RAMs to hide even the smallest buffer.
        assert mapped["TRELLIS_FF"] + 64 * mapped["TRELLIS_DPR16X4"] < 19200
        luts += lay_out(tmp_path, "--pack-only").used["TRELLIS_COMB"]
    assert luts <= 7000


def test_a_decoder_with_one_engine_is_small(tmp_path):
    synthesise(Decoder(Parameters(engines=1)), tmp_path)
    assert lay_out(tmp_path, "--pack-only").used["TRELLIS_COMB"] <= 4500
