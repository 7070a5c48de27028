"""The bridge on Verilator, against the literal model."""

import io
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

import literal
from golden.cases import random_bits
from harq_sim.dpi.export import export_dpi
from harq_sim.dpi.server import PROTOCOL, serve
from literal.soft import SoftBuffer, to_collected_order
from sampling import sample

# More bits than one transmission holds, so only two together can be decoded.
LINK = literal.Link("hsdsch", 2000, 4, 1920)
FORMAT = "--modulation 16qam --codes 1 --tb-size 2000"
PAYLOAD = random_bits(2000).tolist()
STAGES = "crc", "scrambled", "coded", "collected", "interleaved", "channel"


def sent(xrv):
    return literal.transmit(PAYLOAD, LINK, literal.chain.version(LINK, xrv))


def text(values, between=""):
    return between.join(map(str, values))


@pytest.fixture(scope="module")
def bench(verilator, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dpi")
    export_dpi(folder)
    (folder / "payload.txt").write_text(text(PAYLOAD, " "))
    sources = "harq_pkg.sv", folder / "harq_dpi.c", Path(__file__).with_name("calls.sv")
    quickly = "-MAKEFLAGS", "VM_PARALLEL_BUILDS=0 OPT_FAST=-O0 OPT_GLOBAL=-O0"
    command = [verilator.path, "--binary", "--top-module", "calls", *quickly, *sources]
    subprocess.run(command, cwd=folder, env=verilator.environment(), check=True)

    def run(*arguments, options=FORMAT, **settings):
        command = ["obj_dir/Vcalls", f"+format={options}", *arguments]
        environment = os.environ | settings
        return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)

    run.folder = folder
    return run


@pytest.mark.parametrize("stage", sample(STAGES, 2))
def test_encoding(bench, stage):
    done = bench("+call=encode", f"+stage={stage}")
    assert (done.returncode, done.stdout.split()[0]) == (0, text(sent(6)[stage]))


def test_combining_decoding_and_checking_a_buffer(bench):
    buffer, rng = SoftBuffer(LINK, 15), random.Random(1)
    for name, xrv in ("first", 6), ("second", 1):
        soft = [(1 - 2 * bit) * rng.randint(5, 15) for bit in sent(xrv)["channel"]]
        version = literal.chain.version(LINK, xrv)
        buffer.add(to_collected_order(soft, LINK, version), LINK, version)
        (bench.folder / f"{name}.txt").write_text(text(soft, " "))
    (bench.folder / "buffer.txt").write_text(values := text(buffer.read_out(), " "))
    done = bench("+call=combine")
    assert done.stdout.splitlines()[:6] == ["0", "1", text(PAYLOAD), f"{values} ", "1", "0"]
    assert "the sign is reversed" in done.stdout


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"options": "--modulation 16qam\n--help"}, "in the format: unrecognized arguments"),
        ({"options": ""}, "the modulation is missing"),
        ({"HARQ_PYTHON": "absent-python"}, "did not answer from absent-python"),
        ({"HARQ_PYTHON": "true"}, "did not answer from true"),
        ({"HARQ_PYTHON": "echo"}, "did not answer from echo"),
    ],
)
def test_an_error_stops_the_bench(bench, given, cause):
    done = bench("+call=check", **given)
    assert done.returncode
    assert cause in done.stdout
    assert "equal" not in done.stdout


def test_an_error_is_no_pass_where_the_simulator_goes_on(bench):
    done = bench("+call=check", "+verilator+error+limit+9", HARQ_PYTHON="true")
    assert "did not answer" in done.stdout
    assert "equal 1" not in done.stdout


def answers(*requests, protocol=PROTOCOL):
    lines = "".join("\n:".join(request) + "\n\n" for request in requests)
    serve(io.BytesIO(lines.encode()), out := io.BytesIO(), [protocol])
    return out.getvalue().decode().split("\0")[:-1]


def test_unknown_values_and_an_empty_dump_never_agree():
    """Verilator has two states, so it cannot send an x."""
    right = text(sent(6)["channel"])
    checks = [
        ("check", FORMAT, "6", "channel", text(PAYLOAD), dump)
        for dump in (right.replace("0", "x", 1), "", right)
    ]
    unknown, empty, equal, soft = answers(*checks, ("read", "8", FORMAT, "0", "3 X "))
    assert unknown == f"2position {right.index('0')} of the dump is unknown (x or z)"
    assert (empty[0] != "0", equal[0]) == (True, "0")
    assert soft == "2position 1 of the soft input is unknown (x or z)"
    assert "run `harq dpi` again" in answers(checks[-1], protocol="0")[0]


def test_the_bridge_is_plain_c_whatever_the_python_s_path(harq, shell, monkeypatch):
    monkeypatch.setattr(sys, "executable", '/a "b"\\é??/python')
    assert harq("dpi --out bridge").out == "bridge: harq_pkg.sv, harq_dpi.c\n"
    Path("main.c").write_text('#include "bridge/harq_dpi.c"\nint main(void) { puts(python()); }\n')
    done = shell("cc -std=c99 -Wall -Wextra -pedantic -Werror main.c && HARQ_PYTHON= ./a.out")
    assert done.stdout == f"{sys.executable}\n"
