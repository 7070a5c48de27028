import csv
import json

import pytest
import typer

from harq_golden import FixedPoint, SignallingFaults, preset
from harq_sim import Link, read_results
from harq_sim.cli.app import app
from harq_sim.settings.lists import numbers

RUN = "simulate --preset tdd-166 --workers 1"


def test_the_table_json_csv_and_plot_tell_the_same(harq, tmp_path):
    command = f"{RUN} --xrv 0,1 --esn0=-30,-1:3:2,30 --frames 70"
    done = harq(command, "--json --csv", tmp_path / "a.csv", "--plot", tmp_path / "a.png")
    points = json.loads(done.out)["points"]
    assert [(each["esn0"], each["frames"]) for each in points] == [
        (esn0, 70) for esn0 in (-30, -1, 1, 3, 30)
    ]
    assert (points[0]["fer"], points[0]["mean_attempts"], points[0]["throughput"]) == ([1, 1], 2, 0)
    assert (points[-1]["fer"], points[-1]["throughput"]) == ([0, 0], 166)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [float(row["fer_2"]) for row in rows] == [each["fer"][1] for each in points]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert f"{points[1]['fer'][1]:.3g}" in harq(command).out.splitlines()[4].split()


def test_the_hint_replays_a_lost_frame(harq):
    command = f"{RUN} --xrv 0,1 --fading rayleigh --seed 4"
    hint = harq(command, "--esn0 3 --frames 100").out.split("again: ")[1]
    lines = harq(command, hint).out.splitlines()
    assert [line.split()[-1] for line in lines[1:]] == ["failed", "failed"]
    assert len(json.loads(harq(command, hint, "--json").out)["decodings"][1]["llrs"]) == 582


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0:1:0.25", [0, 0.25, 0.5, 0.75, 1]),
        ("-4:2:2", [-4, -2, 0, 2]),
        ("-5:0:5", [-5, 0]),
        ("-6:-2:2", [-6, -4, -2]),
        ("0:10:4", [0, 4, 8]),
        ("3:3:1", [3]),
    ],
)
def test_a_range_in_our_order(text, values):
    assert numbers("--esn0", text) == values


@pytest.mark.parametrize("value", ["nan", "1e999", "9" * 30])
def test_no_number_option_takes_an_absurd_value(harq, tmp_path, value):
    runs = {
        "simulate": "--preset tdd-68 --xrv 0 --esn0 0 --frames 1 --workers 1",
        "optimize": "--preset tdd-68 --xrv 0 --frames 50 --workers 1",
        "reproduce": f"cfn --out {tmp_path}",
        "rv": "--preset tdd-68 --scheme cfn-a",
    }
    for name, run in runs.items():
        options = typer.main.get_command(app).commands[name].params
        for flag in (each.opts[0] for each in options if each.metavar in ("N", "X", "P", "INDEX")):
            given = run.replace("--esn0 0", "") if flag == "--target-fer" else run
            done = harq(name, given, f"{flag}={value}")
            assert (done.code, done.err.count("\n")) == (2, 1), (name, flag, done.err)


def test_a_search(harq, tmp_path):
    options = "--csv", tmp_path / "a.csv", "--plot", tmp_path / "a.svg"
    done = harq(RUN, "--xrv 0,0 --target-fer 0.1 --frames 500 --json", *options)
    once, twice = json.loads(done.out)["requirements"]
    assert once["esn0"] - twice["esn0"] == pytest.approx(3, abs=0.3)
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 3


def test_every_option_reaches_the_link(harq, tmp_path):
    options = (
        "--scheme TDD_RSN --attempts 3 --processes 2 --fading PB-3 --ideal-estimation"
        " --soft-width 13 --decoder max-log-map --iterations 2 --extrinsic-scale 0.75"
        " --no-early-stop --control-lost 0.1 --ack-misread 0.2 --receivers 2"
    )
    assert harq(RUN, options, "--esn0 5 --frames 2 --results", tmp_path / "a.json").code == 0
    assert read_results(tmp_path / "a.json").link == Link(
        preset("tdd-166"),
        "tdd-rsn",
        attempts=3,
        processes=2,
        fading="pb3",
        ideal_estimation=True,
        fixed_point=FixedPoint(13, 13),
        decoder="max-log-map",
        iterations=2,
        extrinsic_scale=0.75,
        early_stop=False,
        faults=SignallingFaults(control_lost=0.1, ack_misread=0.2),
        receivers=2,
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--xrv 0", "either --esn0 or --target-fer"),
        ("--esn0 1", "give --xrv or --scheme"),
        ("--xrv 0 --esn0 nan", "takes numbers"),
        ("--xrv 0 --esn0 500", "from -100 to 100"),
        ("--xrv 0 --esn0 0:9:1e-9", "1000 steps"),
        ("--xrv 0 --esn0 3:1:1", "must rise"),
        ("--xrv 0 --esn0 0:0.5:4", "FROM:TO:STEP; write 0:4:0.5"),
        ("--xrv 0 --esn0 1,-10:2:4", "FROM:TO:STEP; write -10:4:2"),
        ("--xrv 0 --esn0 -10:3:2", "FROM:TO:STEP; write -10:2:3"),
        ("--xrv 0 --esn0 -8:1:0", "FROM:TO:STEP; write -8:0:1"),
        ("--xrv 0 --esn0 5:1:9", "FROM:TO:STEP; write 5:9:1"),
        ("--xrv 0 --esn0 4:-1:0", "FROM:TO:STEP; write 0:4:1"),
        ("--xrv 0 --target-fer 1e-320", "1e-320"),
        ("--xrv 0 --target-fer 0.9999999999", "0.9999999999"),
        ("--xrv 0 --esn0 1 --frames 0", "number of frames"),
        ("--xrv 0 --esn0 1 --attempts 52", "from 1 to 51"),
        ("--xrv 0 --esn0 1 --seed -1", "the seed"),
        ("--xrv 0 --esn0 1 --fading rice", "unknown fading"),
        ("--xrv 0 --esn0 1 --fading pa3 --channel generic", "chip-level TDD"),
        ("--xrv 0 --esn0 1 --fixed-point --combining joint", "only max-log"),
        ("--xrv 0 --esn0 1 --ack-lost 2", "probability"),
        ("--xrv 0 --esn0 1 --scheduler cluster", "not both"),
        ("--xrv 0 --esn0 1 --plot a.gif", ".png"),
        ("--xrv 0 --esn0 1 --csv .", "is a folder"),
        ("--xrv 0 --esn0 1 --csv a --results a", "different files"),
        ("--xrv 0 --esn0 1,2 --replay 0", "one Es/N0"),
        ("--xrv 0 --target-fer 0.1 --ack-lost 0.1", "independent blocks"),
        ("--xrv 0 --target-fer 10", "between 0 and 1"),
        ("--scheme core --esn0 1", "no table for QPSK"),
    ],
)
def test_refusals(harq, options, cause):
    done = harq(RUN, options)
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)
    assert cause in done.err
