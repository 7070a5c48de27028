"""`harq simulate` on the FDD link."""

import csv
import json

import pytest

SMALL = "simulate --modulation qpsk --codes 1 --tb-size 137 --fading pb3 --workers 1"


@pytest.mark.parametrize(
    ("given", "peak"),
    [
        ("--preset hset1-qpsk", 534),
        ("--preset HSET2_16QAM", 1166),
        ("--preset hset4", 534),
        ("--preset hset3-qpsk", 1601),
        ("--preset hset3-qpsk --processes 3", 801),
        ("--modulation qpsk --codes 5 --tb-size 3202 --xrv 0", 1601),
        ("--modulation 64qam --codes 15 --tb-size 120 --xrv 0 --fixed-point", 60),
    ],
)
def test_a_clean_link_reaches_its_peak(harq, given, peak):
    link = "--fading pb3 --receiver lmmse --ior-ioc 40 --ec-ior -2 --uplink-esn0 50 --attempts 1"
    done = harq("simulate", given, link, "--frames 3 --workers 1 --json")
    (point,) = json.loads(done.out)["points"]
    assert (point["frames"], point["fer"]) == (3, [0])
    assert point["kbit_s"] == pytest.approx(peak, abs=0.51)


@pytest.mark.parametrize(("name", "order"), [("hset1-qpsk", "0 2 5 6"), ("hset3-16qam", "6 2 1 5")])
def test_an_h_set_brings_its_xrvs(harq, name, order):
    assert f"Xrv {order};" in harq(f"simulate --preset {name} --esn0 20 --frames 1 --workers 1").out


def test_any_format_takes_the_xrvs_of_the_h_sets(harq):
    assert "Xrv 0 2 5 6;" in harq(f"{SMALL} --ior-ioc 20 --ec-ior=-3 --frames 1").out


def test_lists_give_a_grid_in_every_output(harq, tmp_path):
    run = f"{SMALL} --xrv 0 --ior-ioc=-5,5 --ec-ior=-20:-14:6 --frames 100 --results"
    table = harq(
        run, tmp_path / "a.json", "--csv", tmp_path / "a.csv", "--plot", tmp_path / "a.svg"
    )
    points = json.loads(harq(run, tmp_path / "a.json", "--json").out)["points"]
    grid = [(-5, -20), (-5, -14), (5, -20), (5, -14)]
    assert [(each["ior_ioc"], each["ec_ior"]) for each in points] == grid
    assert points[0]["esn0"] == pytest.approx(-25 + 12.04, abs=0.005)
    assert points[0]["kbit_s"] < points[1]["kbit_s"] < points[3]["kbit_s"] < 137 / 2
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    for key in "ec_ior", "kbit_s", "missed", "transmissions":
        assert [float(row[key]) for row in rows] == [each[key] for each in points]
    assert "Ior/Ioc -5 dB" in (tmp_path / "a.svg").read_text()
    assert "kbit/s" in table.out
    hint = table.out.partition("again: ")[2]
    assert "failed" in harq(SMALL, "--xrv 0", hint).out


def test_links_are_compared_stretch_by_stretch(harq):
    run = f"{SMALL} --xrv 0 --xrv 0,0 --xrv 0 --ior-ioc 0 --ec-ior=-17,-12 --target-fer 0.5"
    found = json.loads(harq(run, "--frames 300 --json").out)
    more = [(each["ec_ior"], each["gain"]) for each in found["throughput_gains"]]
    assert more[0][1] > 0
    assert more[2:] == [(-17, 0), (-12, 0)]
    assert found["gains"][-1]["gain"] == 0


def test_a_search_finds_the_ec_ior_at_which_the_counts_meet_its_fer(harq):
    run = f"{SMALL} --xrv 0 --ior-ioc 0 --frames 400 --json"
    (needed,) = json.loads(harq(run, "--target-fer 0.3").out)["requirements"]
    (point,) = json.loads(harq(run, f"--ec-ior={needed['esn0'] - 12.04}").out)["points"]
    assert point["fer"][0] == pytest.approx(0.3, abs=0.1)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("", "give either --ior-ioc with --ec-ior or --target-fer"),
        ("--ior-ioc 0", "give either --ior-ioc with --ec-ior or --target-fer"),
        ("--ec-ior -6", "--ec-ior needs --ior-ioc"),
        ("--esn0 3", "--esn0 does not go with the FDD link"),
        ("--target-fer 0.1", "give one --ior-ioc"),
        ("--target-fer 0.1 --ior-ioc 0,5", "several values of --ior-ioc need --ec-ior"),
        ("--target-fer 0.1 --ior-ioc 0 --uplink-esn0 3", "--uplink-esn0 needs --ec-ior"),
        ("--ior-ioc 0 --ec-ior -1", "leave -1.80 dB"),
        ("--ior-ioc 0 --ec-ior 6", "Ec/Ior must be from -60 to 0 dB"),
        ("--ior-ioc nan --ec-ior -6", "--ior-ioc takes numbers"),
        ("{} --hs-scch-ec-ior nan", "the HS-SCCH's Ec/Ior must be"),
        ("{} --receiver zf", "choose from rake, lmmse"),
        ("{} --ack-lost 0.1", "makes its own signalling faults"),
        ("{} --receivers 2", "no soft handover"),
        ("{} --combining joint", "only LLR combining"),
        ("{} --scheme cfn-a", "the frame number cannot choose it"),
        ("{} --target verilator", "the FDD link needs --target golden"),
        ("{} --on-chip", "only awgn and rayleigh"),
        ("{} --fading rayleigh", "--ior-ioc needs the FDD link"),
        ("--preset tdd-68 --xrv 0 --esn0 0 --receiver rake", "--receiver needs the FDD link"),
    ],
)
def test_refusals(harq, given, cause):
    done = harq(
        "simulate --preset hset1-qpsk --fading pa3", given.format("--ior-ioc 0 --ec-ior -6")
    )
    assert (done.code, done.out) == (2, "")
    assert cause in done.err
