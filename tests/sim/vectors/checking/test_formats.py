"""The dumps come from the literal model."""

import json

import pytest

import literal
from golden.cases import link, literal_version, random_bits
from harq_golden import Format, HarqError, preset
from harq_sim import search_formats
from harq_sim.cli import main


def sent(fmt, xrv, stage="channel"):
    payload = random_bits(fmt.tb_size, seed=6).tolist()
    return payload, literal.transmit(payload, link(fmt), literal_version(fmt, xrv))[stage]


def found(matches):
    return [(each.fmt, each.version.xrv(each.fmt.modulation)) for each in matches.matches]


@pytest.mark.parametrize(
    ("fmt", "xrv"),
    [
        (preset("hset1-qpsk"), 2),
        (preset("hset1-qpsk"), 1),  # no systematic bit
        (preset("hset1-16qam"), 3),
        (Format.hsdsch(1262, "64qam", 2, 3200), 5),  # repeats
        (Format.hsdsch(5101, "16qam", 4), 6),  # two code blocks
        (Format.hsdsch(1711, "16qam", 2, 4001), 7),  # no category's share
    ],
    ids=str,
)
def test_the_format_is_found_from_the_bits_alone(fmt, xrv):
    payload, dump = sent(fmt, xrv)
    matches = search_formats(dump)
    assert (fmt, xrv) in found(matches)
    assert matches.payload.tolist() == payload
    assert all(sent(*each)[1] == dump for each in found(matches))


def test_options_narrow_it_and_open_other_sizes_and_channels():
    fmt = Format(911, "bpsk", 1920, channel="edch")
    payload, dump = sent(fmt, 2)
    assert found(search_formats(dump, channel="edch", tb_size=911)) == [(fmt, 2)]
    assert found(search_formats(dump, payload, channel="edch")) == [(fmt, 2)]
    assert not search_formats(dump, channel="edch", tb_size=911, xrvs=[1])
    fmt = Format.hsdsch(1262, "16qam", 1)
    assert (fmt, 0) in found(search_formats(sent(fmt, 0, "collected")[1], stage="collected"))


def test_noise_matches_nothing_and_what_was_left_is_said():
    matches = search_formats(random_bits(1920), seconds=0)
    assert not matches
    assert "narrow the search" in str(matches)
    assert not search_formats(random_bits(960), n_ir=1800)


def test_wrong_parity_is_no_match():
    fmt = Format.hsdsch(1262, "16qam", 1)
    _, dump = sent(fmt, 0)
    dump[-1] ^= 1
    assert str(search_formats(dump)).startswith(f"NEAREST: {fmt}, Xrv 0")


def test_a_length_that_no_format_has():
    with pytest.raises(HarqError, match="no format within the options has 1000 bits"):
        search_formats(random_bits(1000))


def test_the_command(tmp_path, capsys):
    dump = tmp_path / "dump.bits"
    dump.write_text("".join(map(str, sent(preset("hset4"), 2)[1])))
    assert main(["check", "--search", "--json", str(dump)]) == 0
    [match] = json.loads(capsys.readouterr().out)["matches"]
    assert [match[key] for key in ("tb_size", "modulation", "n_ir", "xrv")] == [
        3202,
        "qpsk",
        7200,
        2,
    ]
    assert main(["check", "--search", "--preset", "hset4", "--xrv", "1", str(dump)]) == 1
