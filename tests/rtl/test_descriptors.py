"""The descriptor is an interface: its bits are pinned here, as docs/cores.md gives them."""

import re
from pathlib import Path

import pytest

from harq_golden import Channel, Format, HarqError, Version, preset
from harq_golden.formats.version import all_constellations
from harq_rtl import DESCRIPTOR, Parameters, allocate_descriptor, descriptor, read_descriptor
from harq_tb.prediction.decoding import decode_descriptor

MANUAL = Path(__file__).parents[2] / "docs" / "cores.md"


def test_a_transmission_by_hand():
    # Xrv 3 of 16QAM is s 0, r 1 and b 1, which swaps the pairs.
    word = descriptor(preset("hset1-16qam"), 3, process=5, new_data=True, gain=0x1234)
    assert word == 0x0341_1234_0280_2580_0780_1238


def test_buffer_commands_by_hand():
    assert allocate_descriptor(2, 9600) == 0x0080_0000_2000_2580_0000_0000
    assert read_descriptor(7) == 0x01C0_0000_1000_0000_0000_0000


def test_the_manual_gives_every_field_its_bits():
    rows = re.findall(r"^\| (\d+)(?:\.\.(\d+))? \| `(\w+)` \|", MANUAL.read_text(), re.MULTILINE)
    documented = {name: (int(low), int(high or low)) for low, high, name in rows}
    assert documented == {
        name: (field.offset, field.offset + field.width - 1)
        for name, field in DESCRIPTOR
        if not name.startswith("reserved")
    }


@pytest.mark.parametrize("channel", Channel)
def test_the_testbench_reads_back_what_was_packed(channel):
    for modulation in channel.modulations:
        fmt = Format(77, modulation, 480 * modulation.bits_per_symbol, channel=channel)
        for constellation in all_constellations(modulation):
            version = Version(1, 3, 4, constellation)
            sent = decode_descriptor(descriptor(fmt, version), Parameters(), block=True)
            assert (sent.fmt, sent.version) == (fmt, version)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"process": 8}, "process"), ({"gain": -1}, "gain"), ({"gain": 0.5}, "gain")],
)
def test_a_field_that_does_not_fit_is_refused(options, cause):
    with pytest.raises(HarqError, match=cause):
        descriptor(preset("hset4"), 0, **options)
