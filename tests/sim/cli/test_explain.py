import json
import subprocess
import sys
from collections import Counter
from itertools import product

import matplotlib
import numpy as np
import pytest

from harq_golden import Format, HarqError, demap, modulate, preset
from harq_sim import explain
from harq_sim.vectors.explanation.figure import draw
from literal import chain, mapping

LINKS = [
    chain.Link("hsdsch", 1000, 2, 960),
    chain.Link("hsdsch", 1500, 4, 1920, 2501),
    chain.Link("hsdsch", 100, 6, 2880, 300),
    chain.Link("tdd", 1, 2, 2),
    chain.Link("edch", 150, 1, 240),
    chain.Link("edch", 20, 1, 1920),
]
MODULATIONS = {1: "bpsk", 2: "qpsk", 4: "16qam", 6: "64qam"}


def explained(link, xrvs):
    modulation = MODULATIONS[link.bits_per_symbol]
    return explain(Format(link.tb_size, modulation, link.n_data, link.n_ir, link.channel), xrvs)


def test_the_parameters_of_h_set_1(harq):
    """Worked out from the formulas of TS 25.212 §4.5.4."""
    report = json.loads(harq("explain --preset hset1-16qam --xrv 6,3 --json").out)
    keys = "code_blocks", "code_block_size", "fillers", "n_tti", "n_buffer", "repeats"
    assert [report[key] for key in keys] == [1, 4688, 0, 14076, 9600, False]
    assert report["code_rate"] == 4688 / 7680

    def patterns(streams):
        keys = "length", "sent", "e_ini", "e_plus", "e_minus"
        return [tuple(stream[key] for key in keys) for stream in streams]

    assert patterns(report["first_stage"])[1:] == [
        (4692, 2454, 4692, 9384, 4476),
        (4692, 2454, 4692, 4692, 2238),
    ]
    first, second = report["attempts"]
    assert patterns(first["streams"])[1] == (2454, 1494, 2454, 4908, 1920)
    assert patterns(second["streams"])[0] == (4692, 2772, 2346, 4692, 1920)
    assert [(each["n_r"], each["n_c"]) for each in (first, second)] == [(2, 852), (1, 852)]


@pytest.mark.parametrize("link", LINKS, ids=str)
def test_the_bits_drawn_are_those_that_the_literal_chain_sends(link):
    xrvs = [0, 3, 2, 1, 0]
    explanation = explained(link, xrvs)
    lines = str(explanation).splitlines()
    top = next(n for n, line in enumerate(lines) if line.startswith("Which bits")) + 2
    stored, held = set().union(*chain.stored_streams(link)), set()
    for xrv, attempt, line in zip(
        xrvs, explanation.as_dict()["attempts"], lines[top:], strict=False
    ):
        sent = Counter(chain.collected_sources(link, chain.version(link, xrv)))
        for index, stream in enumerate(attempt["streams"]):
            mine = {bit for bit in sent if bit % 3 == index}
            assert (stream["new"], stream["again"]) == (len(mine - held), len(mine & held))
            assert stream["covered"] == sum(bit % 3 == index for bit in held | mine)
            drawn = ""
            for bit in range(index, 72, 3):
                if bit in sent:
                    drawn += ["o" if bit in held else "#", *"23456789+"][min(sent[bit], 10) - 1]
                else:
                    drawn += "-" if bit in held else "." if bit in stored else "x"
            assert line.split()[1 + index] == drawn
            assert stream["copies"] == [sent[bit] for bit in range(index, 72, 3)]
        held |= set(sent)
        assert attempt["combined_rate"] == (link.tb_size + 24) / len(held)


def reliability(fmt, key, **choice):
    attempts = explain(preset(fmt), **choice).as_dict()["attempts"]
    return [[pair[key] for pair in attempt["reliability"]] for attempt in attempts]


def test_core_evens_out_reliability():
    """A sign bit lies 1 to 2 (16QAM) or 1 to 4 (64QAM) steps from its nearest rival."""
    means = reliability("hset1-16qam", "mean", scheme="core")
    assert (means[0], means[1], means[3]) == ([(1 + 4) / 2, 1], [1.75] * 2, [1.75] * 2)
    for key in "least", "most":
        assert reliability("hset1-16qam", key, scheme="core")[3] == [1.75] * 2
    means = reliability("cat14-peak", "mean", scheme="core")
    assert means[0] == [(1 + 4 + 9 + 16) / 4, 2.5, 1]
    assert means[2] == means[5] == pytest.approx([11 / 3] * 3)
    assert reliability("hset1-16qam", "mean", versions=[0, 0, 0]) == [[2.5, 1]] * 3


@pytest.mark.parametrize(("link", "energy"), [(LINKS[1], 10), (LINKS[2], 42)])
def test_reliability_is_what_the_demapper_gives_without_noise(link, energy):
    width, xrvs = link.bits_per_symbol, [4, 5, 6, 2, 0]
    modulation, total = MODULATIONS[width], np.zeros((2**width, width))
    attempts = explained(link, xrvs).as_dict()["attempts"]
    for count, (xrv, attempt) in enumerate(zip(xrvs, attempts, strict=True), 1):
        pattern = chain.version(link, xrv).pattern
        bits = [mapping.rearrange(list(each), pattern) for each in product((0, 1), repeat=width)]
        # N0 = d_min², so that the LLRs come in the explanation's unit.
        llrs = demap(modulate(bits, modulation), modulation, 4 / energy)
        total[:, np.abs(pattern) - 1] += abs(llrs)
        for key, measure in ("mean", np.mean), ("least", np.min), ("most", np.max):
            found = np.repeat([pair[key] for pair in attempt["reliability"]], 2)
            assert found == pytest.approx(measure(total / count, axis=0))


@pytest.mark.parametrize(
    "options",
    [
        "--preset cat14-peak --scheme core --attempts 16 --frame 1279",
        "--preset cat14-peak --n-ir 1048575 --codes 1 --scheme joint-auto",
        "--channel generic --modulation 64qam --n-data 57600 --tb-size 1 --xrv 7,6",
        "--channel generic --modulation qpsk --n-data 2 --tb-size 42192 --xrv 1",
        "--channel edch --n-data 57600 --tb-size 20000 --scheme cfn-b",
    ],
)
def test_the_text_is_ascii_within_80_columns(harq, options):
    code, out, _ = harq("explain", options)
    assert code == 0
    assert out.isascii()
    assert max(map(len, out.splitlines())) <= 80


@pytest.mark.parametrize(
    ("options", "noted"),
    [
        ("hset1-16qam --xrv 0,4", False),
        ("hset1-16qam --xrv 0,7", True),
        ("cat10-peak --xrv 0,3", False),
    ],
)
def test_it_says_when_a_position_changes_its_coded_bit(harq, options, noted):
    assert ("rate-match differently" in harq("explain --preset", options).out) == noted


def test_a_scheme_adds_its_band_and_timing(harq):
    report = json.loads(harq("explain --preset hset4 --scheme MIMO-rsn --frame 3 --json").out)
    assert (report["scheme"], report["band"]) == ("mimo-rsn", 1)
    found = [(each["frame"], each["value"], each["xrv"]) for each in report["attempts"]]
    assert found == [(3, 0, 0), (9, 1, 3), (15, 2, 4), (21, 3, 3)]


@pytest.mark.parametrize(
    ("name", "start"), [("$a_{.PNG", b"\x89PNG"), ("b.svg", b"<?xml"), ("c.pdf", b"%PDF")]
)
def test_the_figure_is_written_whatever_the_users_settings(harq, tmp_path, name, start):
    with matplotlib.rc_context({"text.usetex": True}):
        outcome = harq("explain --preset hset1-16qam --xrv 0,5 --json --plot", tmp_path / name)
    assert len(json.loads(outcome.out)["attempts"]) == 2
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_figure_shows_the_numbers():
    # All 128 systematic bits go out first, with 16 of each parity; then 80 of each parity alone.
    facts = explain(Format(100, "16qam", 160, channel="generic"), [0, 3]).as_dict()
    window, _, _, systematic, parity, _, reliability = draw(["title"], facts).axes
    assert window.collections[0].get_array().tolist() == [[0] * 24, [2] * 24]
    assert [bar.get_width() for bar in systematic.containers[0]] == [128, 0]
    new, again = ([bar.get_width() for bar in bars] for bars in parity.containers[:2])
    assert np.add(new, again).tolist() == [16, 80]
    assert [bar.get_height() for bar in reliability.patches] == [2.5, 1.75, 1, 1.75]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "give --xrv or --scheme"),
        ("--xrv 0 --attempts 2", "--attempts goes with --scheme"),
        ("--xrv 8", "Xrv must be from 0 to 7"),
        ("--xrv 0" + ",0" * 16, "attempts must be from 1 to 16, not 17"),
        ("--scheme chase --attempts 17", "attempts must be from 1 to 16, not 17"),
        ("--scheme core", "core has no table for QPSK"),
        ("--xrv 0 --plot a.gif", "must end in .png, .svg or .pdf"),
        ("--xrv 0 --plot /dev/null/a.png", "cannot write /dev/null/a.png"),
    ],
)
def test_refusals(harq, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    code, out, err = harq("explain --preset hset4", options)
    assert (code, out, list(tmp_path.iterdir())) == (2, "", [])
    assert cause in err


@pytest.mark.parametrize(
    "choice", [{}, {"versions": [0], "scheme": "chase"}, {"versions": [0], "frame": 1}]
)
def test_the_call_takes_versions_or_a_scheme(choice):
    with pytest.raises(HarqError, match="either versions, or a scheme"):
        explain(preset("hset4"), **choice)


def test_text_needs_no_matplotlib():
    script = (
        "import sys; from harq_sim.cli import main;"
        "main('explain --preset hset4 --xrv 0'.split()); print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "harq_sim.vectors.explanation.text" in modules
    assert "matplotlib" not in modules
