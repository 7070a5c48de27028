import json

import numpy as np


def test_doctor_shows_what_works_and_why_the_rest_does_not(harq, machine):
    icarus = machine.icarus("12.0")
    machine.verilator("5.006")
    code, out, _ = harq("doctor")
    assert code == 0
    assert f"12.0 at {icarus} (default)" in out
    assert "version 5.006, which is too old" in out

    report = json.loads(harq("doctor --json").out)
    assert report["default_simulator"] == "icarus"
    assert report["simulators"]["icarus"] == {
        "version": "12.0",
        "path": str(icarus),
        "problem": None,
    }
    assert report["packages"]["numpy"] == np.__version__
    assert "YoWASP" in report["fpga_tools"]["yosys"]["found"]
    assert "not on PATH" in report["fpga_tools"]["openFPGALoader"]["problem"]


def test_doctor_fails_without_a_simulator(harq, machine):
    code, out, err = harq("doctor --json")
    assert (code, json.loads(out)["default_simulator"]) == (2, None)
    assert "no simulator is usable" in err


def test_doctor_and_regress_name_a_missing_python_library(harq, machine, monkeypatch, tmp_path):
    machine.icarus()
    monkeypatch.setattr("find_libpython.find_libpython", lambda: None)
    for code, _, err in harq("doctor"), harq("regress --case mapper.* --out", tmp_path):
        assert code == 2
        assert "no shared library" in err and "--enable-shared" in err
