"""How the command ends, whatever it was asked."""

import os
import signal
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from harq_sim.backends import coding

HARQ = Path(sys.executable).with_name("harq")
ENCODE = "encode --modulation qpsk --codes 1 --xrv 0"


def test_version_and_help(harq):
    assert harq("--version") == (0, f"harq {version('hspa-harq')}\n", "")
    for command, word in ("", "doctor"), ("-h", "encode"), ("decode --help", "--n-ir"):
        code, out, _ = harq(command)
        assert code == 0
        assert word in out


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("enc", "'enc'"),
        ("--colour", "--colour"),
        ("encode a.bits", "--xrv"),
        ("encode a.bits --xrv", "--xrv"),
        ("encode a.bits --xrv one", "--xrv"),
        ("encode --xrv 0", "PAYLOAD"),
        ("doctor now", "now"),
    ],
)
def test_a_usage_error_is_one_line(harq, command, cause):
    code, out, err = harq(command)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_user_text_stays_plain_and_on_one_line(harq):
    code, _, err = harq(ENCODE, Path("[red]a[/b]\n\x1b.bits"))
    assert code == 2
    assert err == "harq: cannot read [red]a[/b]\\n\\x1b.bits: No such file or directory\n"


def test_a_bug_does_not_pass_for_a_mismatch(harq, write, monkeypatch):
    monkeypatch.setattr(coding, "encode", lambda *_, **__: 1 / 0)
    code, _, err = harq(ENCODE, write("1"))
    assert code == 70
    assert "ZeroDivisionError" in err


def run_into(output):
    command = [HARQ, *ENCODE.split(), "-"]
    done = subprocess.run(command, input="1", stdout=output, stderr=subprocess.PIPE, text=True)
    return done.returncode, done.stderr


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as output:
        assert run_into(output) == (141, "")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_full_disk_is_not_success():
    with Path("/dev/full").open("w") as output:
        assert run_into(output) == (2, "harq: [Errno 28] No space left on device\n")


def test_ctrl_c_is_one_line(tmp_path):
    fifo = tmp_path / "payload"
    os.mkfifo(fifo)
    process = subprocess.Popen(
        [HARQ, *ENCODE.split(), fifo],
        stderr=subprocess.PIPE,
        text=True,
        # A background job inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with fifo.open("w"):  # Returns once the command has opened its payload.
        process.send_signal(signal.SIGINT)
    assert process.communicate()[1] == "harq: interrupted\n"
    assert process.returncode == 130


def test_start_up_imports_no_hardware_library():
    script = "import sys, harq_sim.cli.app; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "typer" in modules
    assert {"amaranth", "cocotb", "pyuvm"}.isdisjoint(modules)
