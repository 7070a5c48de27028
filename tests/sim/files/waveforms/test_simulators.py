"""Waveforms that the simulators write pass when right, and name the planted bug."""

import json
from pathlib import Path

import pytest

import literal
from golden.cases import random_bits
from harq_sim.backends.simulators.tools import find_simulator

HERE = Path(__file__).parent
PAYLOAD = random_bits(401).tolist()
CHECK = "check --modulation 16qam --codes 1 --xrv 6 --payload payload.bits --json"
PROBES = "--clock clk --data out_data --valid out_valid --ready out_ready"


@pytest.fixture(autouse=True)
def stimulus(shell):
    link = literal.Link("hsdsch", 401, 4, 1920)
    bits = literal.transmit(PAYLOAD, link, literal.chain.version(link, 6))["interleaved"]
    digits = "".join(map(str, bits))
    Path("symbols.memb").write_text("\n".join(digits[n : n + 4] for n in range(0, 1920, 4)))
    Path("payload.bits").write_text("".join(map(str, PAYLOAD)))


def judge(harq, form):
    right, wrong = (harq(CHECK, PROBES, f"{name}.{form}") for name in ("right", "wrong"))
    assert (right.code, right.err) == (0, "")
    assert json.loads(right.out)["compared"] == 1920
    assert wrong.code == 1
    # Table 7 of TS 25.212: b = 2 inverts and does not swap, which Xrv 5 has.
    assert "b = 2 in place of 3" in json.loads(wrong.out)["explanations"][0][0]["text"]


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
@pytest.mark.parametrize("form", ["vcd", "fst"])
def test_icarus(harq, shell, simulator, form):
    shell(
        f"""iverilog -g2012 -o bench '{HERE}/rearranger.v'
        vvp bench -{form} +file=right.{form}
        vvp bench -{form} +file=wrong.{form} +bug""",
        env=find_simulator(simulator).environment(),
    )
    judge(harq, form)


def test_verilator(harq, shell, verilator):
    shell(
        f"""verilator --binary --trace -Wno-lint -o bench '{HERE}/rearranger.v' \
            --top-module bench -MAKEFLAGS 'OPT_FAST=-O0 OPT_GLOBAL=-O0'
        obj_dir/bench +file=right.vcd
        obj_dir/bench +file=wrong.vcd +bug""",
        env=verilator.environment(),
    )
    judge(harq, "vcd")


@pytest.mark.parametrize(("form", "option"), [("vcd", "vcd"), ("fst", "fst"), ("ghw", "wave")])
def test_ghdl(harq, shell, ghdl, form, option):
    shell(f"""ghdl -a --std=08 '{HERE}/rearranger.vhd'
        ghdl --elab-run --std=08 bench --{option}=right.{form}
        ghdl --elab-run --std=08 bench --{option}=wrong.{form} -gbug=true""")
    judge(harq, form)
