"""`harq rv`, and --scheme in `encode` and `decode`. The tables are the papers'."""

import json
from pathlib import Path

import numpy as np
import pytest

from harq_golden import SCHEMES, Format, HarqError, VersionController
from harq_sim import rv
from literal import chain

EXAMPLE = Path(__file__).parents[3] / "examples" / "four-step.toml"
EDCH = "--channel edch --n-data 240 --tb-size 150"
PAYLOAD = np.random.default_rng(1).integers(0, 2, 150).tolist()


def column(outcome, key):
    assert outcome.code == 0, outcome.err
    return [row[key] for row in json.loads(outcome.out)]


def text(bits):
    return "".join(map(str, bits))


@pytest.mark.parametrize(
    ("options", "xrvs"),
    [
        ("--scheme Full_IR --preset hset1-16qam", [0, 1, 2, 3, 4, 1, 7, 3]),
        ("--scheme chase --preset hset1-qpsk", [0, 0, 0, 0]),
        ("--scheme mimo-rvp --preset hset1-qpsk --attempts 6", [0, 3, 4, 7, 3, 4]),
        # The fourth and fifth attempts are at TTIN 22 and 26.
        (
            "--scheme mimo-rsn --preset hset1-16qam --attempts 5 --frame 10 --processes 4",
            [0, 3, 5, 5, 6],
        ),
        ("--scheme tdd-rsn --preset tdd-166", [0, 1, 2, 7]),
        (f"--scheme edch-rsn {EDCH} --attempts 6", [0, 3, 2, 3, 0, 1]),
        (f"--scheme cfn-b {EDCH} --attempts 8 --processes 3", [0, 3, 4, 7, 6, 5, 2, 1]),
        (f"--scheme cfn-a-2 {EDCH}", [0, 3, 0, 3]),
        ("--scheme cfn-a-2 --preset hset1-qpsk --attempts 2", [None, None]),
        ("--scheme core --preset cat14-peak", [0, None, None, None, None, None]),
    ],
)
def test_the_xrv_of_each_attempt(harq, options, xrvs):
    assert column(harq("rv --json", options), "xrv") == xrvs


def test_every_field_of_a_scheme_from_a_file(harq):
    outcome = harq("rv --preset hset1-16qam --attempts 5 --json --scheme", EXAMPLE)
    assert column(outcome, "xrv") == [6, 3, 2, 5, None]
    assert json.loads(outcome.out)[4] == {
        **{"attempt": 5, "modulation": "16qam", "frame": 24, "band": 1, "value": 3},
        **{"xrv": None, "xrv_table": None, "s": 0, "r": 0, "r_max": 2, "b": 2},
        "constellation": [1, -2],
    }


def test_the_text_gives_the_band_and_the_constellation(harq):
    title, head, *rows = harq("rv --scheme mimo-rvp --preset hset1-16qam").out.splitlines()
    assert title == f"mimo-rvp, band 1 (from 1/2 to below 3/4): N_sys / N_data = {4692 / 7680:.4f}"
    assert " ".join(head.split()) == "attempt frame band value Xrv s r r_max b constellation"
    assert " ".join(rows[2].split()) == "3 12 1 2 5 1 0 2 2 1 2 -3 -4"


@pytest.mark.parametrize(
    ("options", "table", "noted"),
    [
        (f"cfn-a {EDCH}", "qpsk", True),
        (f"cfn-a-2 {EDCH}", "edch", False),
        ("cfn-a --preset hset4", "qpsk", False),
    ],
)
def test_a_qpsk_xrv_on_edch_is_flagged(harq, options, table, noted):
    assert set(column(harq("rv --json --scheme", options), "xrv_table")) == {table}
    out = harq("rv --scheme", options).out
    assert ("not an E-DCH RV index" in out) == ("3*" in out) == noted


def test_a_block_keeps_its_band_when_the_modulation_changes(harq):
    # N_sys is 1528: 0.8 of the QPSK attempt, and 0.4 of a 16QAM one.
    options = "--tb-size 1500 --codes 2 --modulation qpsk,16qam,16qam --attempts 3"
    assert column(harq("rv --json --scheme mimo-rvp", options), "xrv") == [0, 3, 1]
    assert "16qam" in harq("rv --scheme mimo-rvp", options).out


@pytest.mark.parametrize("name", ["joint-auto", "mimo-rsn", "mimo-rvp-self", "tdd-rsn"])
def test_changing_formats_agree_with_the_controller(name):
    scheme, controller = SCHEMES[name], VersionController()
    formats = [Format.hsdsch(1500, each, 2) for each in ["qpsk", "16qam", "16qam"] * 3]
    for count, attempt in enumerate(rv(name, formats, frame=1260, processes=5)):
        timing = {"process": 0, "frame": (1260 + 5 * count) % 1280, "processes": 5}
        decision = controller.choose(scheme, formats[count], new_data=count == 0, **timing)
        assert (attempt.band, attempt.version) == (decision.band, decision.version)


def test_formats_of_different_blocks_are_refused():
    with pytest.raises(HarqError, match="must share its channel, size"):
        rv("chase", [Format.hsdsch(100, "qpsk", 1), Format.hsdsch(101, "qpsk", 1)])
    with pytest.raises(HarqError, match="one format for each attempt: 3, not 1"):
        rv("chase", [Format.hsdsch(100, "qpsk", 1)], 3)


ON_EDCH = chain.Link("edch", 150, 1, 240)
SENT = [
    (f"--scheme cfn-a {EDCH}", ON_EDCH, (1, 0, 4, (1,))),
    (f"--scheme cfn-a {EDCH} --attempt 2", ON_EDCH, (0, 1, 4, (1,))),
    (f"--scheme cfn-b {EDCH} --attempt 3 --frame 7 --processes 3", ON_EDCH, (1, 3, 4, (1,))),
    (
        "--scheme core --channel generic --modulation 64qam --n-data 240 --attempt 5",
        chain.Link("generic", 150, 6, 240),
        (1, 0, 2, (3, 4, -5, -6, -1, -2)),
    ),
    (
        "--scheme mimo-rvp --channel generic --modulation qpsk,16qam --n-data 200,400 --attempt 2",
        chain.Link("generic", 150, 4, 400),
        (0, 1, 2, (3, 4, 1, 2)),
    ),
]


@pytest.mark.parametrize(("options", "link", "version"), SENT)
def test_encode_sends_the_version_of_the_attempt(harq, write, options, link, version):
    due = chain.transmit(PAYLOAD, link, chain.Version(*version))["channel"]
    assert harq("encode", options, write(text(PAYLOAD))) == (0, text(due) + "\n", "")


@pytest.mark.parametrize(
    ("options", "sent"),
    [
        (
            "--scheme cfn-b --channel edch --n-data 120 --frame 10 --processes 3",
            [(("edch", 150, 1, 120), (s, r, 4, (1,))) for s, r in ((1, 3), (0, 3), (1, 2))],
        ),
        (
            "--scheme mimo-rvp --channel generic --modulation qpsk,16qam --n-data 140,400",
            [
                (("generic", 150, 2, 140), (1, 0, 4, (1, 2))),
                (("generic", 150, 4, 400), (0, 1, 2, (3, 4, 1, 2))),
            ],
        ),
    ],
)
def test_decode_takes_the_files_as_attempts(harq, write, options, sent):
    files = []
    for link, version in sent:
        bits = chain.transmit(PAYLOAD, chain.Link(*link), chain.Version(*version))["channel"]
        files.append(write(" ".join(str(4 - 8 * bit) for bit in bits), f"{len(files)}.llr"))
    code, out, _ = harq("decode --tb-size 150 --json", options, *files)
    report = json.loads(out)
    assert (code, report["payload"]) == (0, text(PAYLOAD))
    found = [(each["s"], each["r"], each["r_max"]) for each in report["transmissions"]]
    assert found == [version[:3] for _, version in sent]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("rv --preset cat14-peak --scheme tdd-rsn", "tdd-rsn has no table for 64QAM"),
        ("rv --preset hset4 --scheme nope", "unknown scheme 'nope'"),
        ("rv --preset hset4", "--scheme"),
        ("rv --preset tdd-166 --codes 1 --scheme tdd-rsn", "tdd takes its size as --n-data"),
        ("rv --preset hset4 --channel tdd --scheme tdd-rsn", "tdd takes its size as --n-data"),
        ("rv --preset hset4 --scheme chase --attempts 0", "--attempts must be from 1 to 256"),
        ("rv --preset hset4 --scheme chase --processes 0", "processes must be from 1 to 8"),
        ("rv --preset hset4 --scheme cfn-a --frame 256", "frame must be from 0 to 255"),
        ("rv --channel edch --tb-size 9 --n-data 60,300 --attempts 2 --scheme cfn-a", "its TTI"),
        ("encode --preset hset4 --xrv 0 --scheme chase a", "either --xrv or --scheme"),
        ("encode --preset hset4 --xrv 0 --attempt 2 a", "--attempt goes with --scheme"),
        ("encode --preset hset4 --scheme chase --attempt 0 a", "--attempt must be from 1"),
        ("decode --preset hset4 a", "give --xrv or --scheme"),
        ("decode --preset hset4 --xrv 0 --frame 0 a", "--frame goes with --scheme"),
    ],
)
def test_refusals(harq, command, cause):
    code, out, err = harq(command)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
