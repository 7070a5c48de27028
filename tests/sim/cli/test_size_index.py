"""--tbs-index and --e-tfci in place of --tb-size."""

import json

import pytest

from harq_sim import read_cases

H_SET_1 = "--modulation qpsk --codes 5 --tbs-index 41"


@pytest.mark.parametrize(
    ("options", "size"),
    [
        (H_SET_1, 3202),
        (f"{H_SET_1} --octet-aligned", 3152),
        ("--modulation 16qam --n-data 7680 --tbs-index 36", 4664),
        ("--preset hset1-qpsk --modulation 16qam --codes 4 --tbs-index 36", 4664),
        ("--modulation 64qam --codes 15 --tbs-index 52", 35280),
        ("--modulation qpsk --codes 1 --tbs-index 0", 137),
        ("--channel edch --n-data 11520 --e-tfci 127", 11484),
        ("--channel edch --n-data 57600 --e-tfci 127", 20000),
        ("--channel edch --n-data 60 --e-tfci 0", 18),
    ],
)
def test_the_size(harq, options, size):
    assert json.loads(harq("explain --xrv 0 --json", options).out)["tb_size"] == size


def test_the_index_is_that_of_the_first_transmission(harq, write):
    payload = write("10" * 1601)
    later = "encode --scheme mimo-rvp --attempt 2 --modulation qpsk,16qam --codes 5,3"
    assert harq(later, "--tbs-index 41", payload) == (0, harq(later, payload).out, "")
    assert harq(later, "--tbs-index 40", payload).code == 2


def test_a_search_takes_the_index(harq, write):
    payload = write("1101001" * 457 + "110")
    dump = write(harq("encode --xrv 5", H_SET_1, payload).out, "dump.bits")
    found = json.loads(harq("check --search --json", H_SET_1, "--payload", payload, dump).out)
    assert {(each["tb_size"], each["xrv"]) for each in found["matches"]} == {(3202, 5)}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "preset,xrv,tbs_index,octet_aligned\nhset4,0,41,TRUE\nhset4,0,41,\n"),
        (
            "a.toml",
            "[[case]]\npreset = 'hset4'\nxrv = 0\ntbs_index = 41\noctet_aligned = true\n"
            "[[case]]\npreset = 'hset4'\nxrv = 0\ntbs_index = 41\noctet_aligned = false\n",
        ),
    ],
)
def test_a_list_of_cases(write, name, text):
    assert [case.formats[0].tb_size for case in read_cases(write(text, name))] == [3152, 3202]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (f"{H_SET_1} --tb-size 3202", "either --tb-size or --tbs-index"),
        ("--preset hset4 --octet-aligned", "goes with --tbs-index"),
        ("--preset hset4 --tbs-index 63", "give that as --tb-size"),
        ("--preset hset4 --tbs-index 64", "from 0 to 62"),
        ("--preset hset4 --e-tfci 3", "--e-tfci is for edch, not hsdsch"),
        ("--preset tdd-68 --tbs-index 3", "--tbs-index is for hsdsch, not tdd"),
        ("--codes 5 --tbs-index 3", "the modulation is missing"),
    ],
)
def test_bad_input(harq, options, cause):
    code, _, err = harq("explain --xrv 0", options)
    assert code == 2
    assert cause in err
