"""The descriptor is an interface: its bits are pinned here, as docs/cores.md gives them."""

import re
from pathlib import Path

import pytest

from harq_golden import SCHEMES, Channel, Control, Format, HarqError, Version, preset
from harq_golden.formats.version import all_constellations
from harq_rtl import (
    DECISION,
    DESCRIPTOR,
    SIGNALLING,
    Parameters,
    allocate_descriptor,
    choose_descriptor,
    descriptor,
    follow_descriptor,
    read_descriptor,
)
from harq_tb.prediction.decoding import decode_descriptor

DOCS = Path(__file__).parents[2] / "docs"


def test_a_transmission_by_hand():
    # Xrv 3 of 16QAM is s 0, r 1 and b 1, which swaps the pairs.
    word = descriptor(preset("hset1-16qam"), 3, process=5, new_data=True, gain=0x1234)
    assert word == 0x0341_1234_0280_2580_0780_1238


def test_buffer_commands_by_hand():
    assert allocate_descriptor(2, 9600) == 0x0080_0000_2000_2580_0000_0000
    assert read_descriptor(7) == 0x01C0_0000_1000_0000_0000_0000


def test_the_signalling_word_by_hand():
    fmt = preset("hset1-qpsk")
    chosen = choose_descriptor("mimo-rsn", fmt, new_data=True, frame=1279, processes=6)
    assert chosen >> 96 == 1279 | 6 << 11 | 7 << 15 | 1 << 25
    followed = follow_descriptor("full-ir", Control(fmt, 5, 1, 2), gain=1, processes=8)
    assert followed >> 96 == 8 << 11 | 5 << 20 | 1 << 23


def test_a_scheme_is_numbered_by_its_place_in_the_build():
    fmt, built = preset("hset1-qpsk"), Parameters(schemes=["chase", "cfn-b"])
    word = choose_descriptor("CFN-B", fmt, new_data=True, frame=0, parameters=built)
    assert word >> 111 & 31 == 1
    for absent in ("full-ir", SCHEMES["full-ir"]):
        with pytest.raises(HarqError, match=r"choose from chase, cfn-b|full-ir is not among"):
            choose_descriptor(absent, fmt, new_data=True, parameters=built)


def test_a_scheme_that_reads_the_frame_asks_for_it():
    fmt = preset("hset1-qpsk")
    with pytest.raises(HarqError, match="give the CFN"):
        choose_descriptor("cfn-sho", fmt, new_data=True)
    with pytest.raises(HarqError, match="give the TTIN"):
        follow_descriptor("mimo-rsn", Control(fmt, 2), gain=1)
    assert choose_descriptor("mimo-rsn", fmt, new_data=True, frame=0) >> 107 & 15 == 6


def test_the_default_numbers_of_the_schemes_are_those_of_the_manual():
    text = (DOCS / "controller.md").read_text()
    documented = {name: int(number) for number, name in re.findall(r"(\d+) `([\w-]+)`[,.]", text)}
    assert documented == {each.name: n for n, each in enumerate(Parameters().schemes)}


@pytest.mark.parametrize(
    ("page", "layouts"),
    [("cores.md", [(DESCRIPTOR, 0)]), ("controller.md", [(SIGNALLING, 96), (DECISION, 2)])],
)
def test_the_manual_gives_every_field_its_bits(page, layouts):
    text = (DOCS / page).read_text()
    rows = re.findall(r"^\| (\d+)(?:\.\.(\d+))? \| `(\w+)` \|", text, re.MULTILINE)
    assert [(name, int(low), int(high or low)) for low, high, name in rows] == [
        (name, base + field.offset, base + field.offset + field.width - 1)
        for layout, base in layouts
        for name, field in layout
        if not name.startswith("reserved")
    ]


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
