import json

import pytest

from harq_golden import Format, preset
from harq_sim import Link, optimize, regress, rv


def test_at_a_high_rate_the_systematic_bits_go_first_and_parity_second():
    found = optimize(Link(preset("tdd-166"), [0, 0]), frames=300, workers=1)
    assert [xrv % 2 for xrv in found.xrvs] == [0, 1]
    assert (found.verdict, len(found.tried)) == ("better", 8 + 2 * 8)
    # The winner's figure is not the one that made it win.
    assert 0 < abs(found.esn0[1].value - found.tried[found.xrvs]) < 0.5


def test_the_baseline_itself_is_no_better():
    found = optimize(Link(preset("tdd-166"), [0, 3]), first=[0, 3], frames=100, workers=1)
    assert (found.gain.value, found.verdict) == (0, "not resolved")


@pytest.mark.parametrize("fmt", [preset("tdd-142"), Format(50, "bpsk", 120, channel="edch")])
def test_the_scheme_file_sends_the_winner(tmp_path, fmt):
    found = optimize(Link(fmt, [0], attempts=3), frames=50, beam=1, workers=1)
    path = tmp_path / "best.toml"
    path.write_text(found.scheme_file())
    assert tuple(each.version.xrv(fmt.modulation) for each in rv(path, fmt, 3)) == found.xrvs


def test_the_rtl_accepts_the_command_s_file(harq, tmp_path):
    path = tmp_path / "best.toml"
    command = "optimize --preset tdd-344 --attempts 2 --frames 60 --workers 1 --json --out", path
    done = harq(*command)
    assert json.loads(done.out)["verdict"] in ("better", "not resolved")
    cases = ["controller.attempts", "controlled_transmitter.entries*"]
    assert regress("icarus", schemes=[path], cases=cases, out=tmp_path, workers=1).ok
    assert "is not overwritten" in harq(*command).err
