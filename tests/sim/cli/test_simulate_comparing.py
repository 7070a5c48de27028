import csv
import json

import pytest
from numpy import ptp

from harq_golden import preset
from harq_sim import Link, compare

RUN = "simulate --preset tdd-68 --workers 1 --frames 60"
FDD = (
    "simulate --tb-size 700 --modulation qpsk --codes 1 --fading pa3 --processes 1 --workers 1"
    " --ec-ior=-12,-4 --xrv 0,0"
)
SCHEME = 'format = 1\nname = "mine"\nsignalling = "new-data"\n[[qpsk]]\nversions = [0, %d]\n'


def names(done):
    return [each["name"] for each in json.loads(done.out)["links"]]


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize("asked", ["--esn0=-3,0", "--target-fer 0.2", "--esn0 0 --target-fer 0.2"])
def test_the_table_json_csv_and_plot_tell_the_same(harq, tmp_path, asked):
    command = f"{RUN} --xrv 0,0 --xrv 0,3,1 {asked} --results", tmp_path / "a.json"
    done = harq(*command, "--json --csv", tmp_path / "a.csv", "--plot", tmp_path / "a.svg")
    found = json.loads(done.out)
    assert (names(done), found["reference"]) == (["Xrv 0 0", "Xrv 0 3 1"], "Xrv 0 0")
    same, gain = found["gains"]
    assert (same["gain"], gain["attempts"], gain["fer"]) == (0, 2, 0.2 if "fer" in asked else 0.1)
    assert all(bool(each["points"]) == ("esn0" in asked) for each in found["links"])
    table = rows(tmp_path / "a.csv")
    assert float(table[-1]["gain_2"] if "esn0" in asked else table[-2]["gain"]) == gain["gain"]
    assert {row["name"] for row in table} == set(names(done))
    assert "Xrv 0 3 1" in (tmp_path / "a.svg").read_text()
    text = harq(*command).out
    assert f"{gain['gain']:+.2f} +/- " in text.splitlines()[-2]
    assert f"at an FER of {gain['fer']}" in text


@pytest.mark.parametrize(
    ("options", "alone"),
    [
        (
            "--scheme TDD_RSN,cfn-a --scheme tdd-rsn",
            {name: f"--scheme {name[:7]}" for name in ("tdd-rsn", "cfn-a", "tdd-rsn (2)")},
        ),
        (
            "--xrv 0 --channel generic --n-ir 200,150",
            {f"N_IR {n}": f"--xrv 0 --channel generic --n-ir {n}" for n in (200, 150)},
        ),
        (
            "--xrv 0 --soft-width 4..5 --soft-width 8",
            {f"soft width {n}": f"--xrv 0 --soft-width {n}" for n in (4, 5, 8)},
        ),
        (
            "--xrv 0 --xrv 2 --iq-width 8,9",
            {
                f"Xrv {x}, I/Q width {n}": f"--xrv {x} --iq-width {n}"
                for x in (0, 2)
                for n in (8, 9)
            },
        ),
    ],
)
def test_each_combination_is_the_link_that_it_is_alone(harq, options, alone):
    def run(options):
        return json.loads(harq(RUN, options, "--esn0 0 --frames 9 --json").out)

    assert run(options)["links"] == [{"name": name} | run(each) for name, each in alone.items()]


def test_scheme_files_with_commas_and_one_name(harq, write):
    first, second = write(SCHEME % 0, "a,b.toml"), write(SCHEME % 3, "c.toml")
    command = f"{RUN} --esn0 0 --json --scheme", first
    assert json.loads(harq(*command).out)["link"]["versions"]["name"] == "mine"
    assert names(harq(*command, f"--scheme {second},cfn-a")) == [str(first), str(second), "cfn-a"]
    assert "is the scheme" in harq(*command, f"--scheme cfn-a,{second} --csv", second).err


def test_names_stay_text(tmp_path):
    odd = ["=1+1", '_$x^$,"']
    found = compare(dict.fromkeys(odd, Link(preset("tdd-68"), [0])), 50, workers=1)
    assert [row["name"] for row in csv.DictReader(found.csv().splitlines())] == ["'=1+1", odd[1]]
    found.plot(tmp_path / "a.svg")
    assert odd[1] in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ("--frames 20", "no gains in dB, because a target FER of 0.1 needs at least 50 frames"),
        ("--frames 9999 --errors 8", "on the same 80 frames"),
        ("--ack-lost 0", "add points or frames"),
        ("--ack-lost 0 --frames 9", "equally many frames, in several batches"),
    ],
)
def test_the_curves_say_how_far_their_gains_go(harq, tmp_path, options, note):
    files = "--plot", tmp_path / "a.png", "--csv", tmp_path / "a.csv"
    done = harq(RUN, "--xrv 0 --xrv 2 --esn0=-9", options, *files)
    assert (done.code, len(rows(tmp_path / "a.csv"))) == (0, 2)
    assert note in " ".join(done.out.split())


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_the_rtl_gives_the_model_s_curves_and_no_gains(harq, simulator):
    command = f"{RUN} --xrv 0 --xrv 0,3 --fixed-point --esn0=-1 --frames 3 --json"
    rtl, model = (json.loads(harq(command, "--target", str(n)).out) for n in (simulator, "golden"))
    assert [each["points"] for each in rtl["links"]] == [each["points"] for each in model["links"]]
    assert (rtl["gains"], rtl["links"][1]["origin"]["receiver"]) == ([], "icarus")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--xrv 0 --scheme cfn-a --esn0 0", "not both"),
        ("--scheme cfn-a,nope --esn0 0", "unknown scheme 'nope'"),
        ("--scheme cfn-a, --esn0 0", "unknown scheme ''"),
        ("--xrv 0 --n-ir 200,x --esn0 0", "--n-ir takes whole numbers"),
        ("--xrv 0 --n-ir 200..300 --esn0 0", "from 1 to 20"),
        ("--xrv 0 --xrv 1 --esn0 0 --replay 0", "one link, not 2"),
        ("--xrv 0 --xrv 1 --target-fer 0.1 --ack-lost 0.1", "independent blocks"),
        ("--xrv 0 --esn0 0 --target-fer 0.1", "either --esn0 or --target-fer"),
    ],
)
def test_refusals(harq, options, cause):
    done = harq(RUN, options)
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)
    assert cause in done.err


def test_the_fdd_link_is_paired_by_its_stretches(harq, tmp_path):
    command = f"{FDD} --xrv 0,0 --xrv 0,1 --ior-ioc 0 --target-fer 0.35 --frames 150 --json"
    files = "--results", tmp_path / "a.json", "--csv", tmp_path / "a.csv"
    found = json.loads(harq(command, *files).out)
    first, _, last = (each["points"] for each in found["links"])
    more = [0, 0, *(a["kbit_s"] - b["kbit_s"] for a, b in zip(last, first, strict=True))]
    assert [each["gain"] for each in found["throughput_gains"]] == pytest.approx(more)
    assert float(rows(tmp_path / "a.csv")[-1]["kbit_s_gain"]) == pytest.approx(more[-1])
    # Sharing the fades makes a difference better known than either of its terms.
    assert ptp(found["throughput_gains"][2]["gain_interval"]) < ptp(last[0]["kbit_s_interval"])
    assert [each["gain"] for each in found["gains"]][1] == 0
    assert not any(each["requirements"] for each in found["links"])
    assert json.loads(harq(command, *files).out) == found


def test_a_grid_of_fdd_points_has_only_throughput_gains(harq):
    text = harq(FDD, "--xrv 0,1 --ior-ioc 0,5 --frames 4").out
    assert "gain, kbit/s" in text
    assert text.endswith("both --ior-ioc and --ec-ior vary; fix one.\n")
