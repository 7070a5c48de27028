"""A program as the design."""

import numpy as np
import psutil
import pytest

from harq_golden import Format, HarqError
from harq_rtl.descriptors import DESCRIPTOR, pack
from harq_sim.backends.simulators.protocol import requests
from harq_sim.verify.dut.choice import tool_for
from harq_sim.verify.dut.reader import read_dut
from harq_sim.verify.regression import worker
from harq_tb.case import BulkCase
from harq_tb.cores import released
from harq_tb.plan import make_user_plan
from harq_tb.stimulus.draws import transmission
from harq_tb.transactions import Command

ANSWERS = "echo harq 1; echo ok 0 1 1 0; echo ok 1 1 0 0"


def write_dut(folder, core="scrambler", more="", command='["sh", "model.sh"]'):
    text = f'format = 1\ncore = "{core}"\ncommand = {command}\n{more}'
    (folder / "dut.toml").write_text(text)
    return folder / "dut.toml"


def failure_of(folder, script, **options):
    """On the generic link a scrambler passes its bits on."""
    (folder / "model.sh").write_text(script)
    dut = write_dut(folder, more='timeout = 1\n[supports]\nchannels = ["generic"]', **options)
    design = read_dut(dut)
    sent = transmission(np.random.default_rng(0), design, Format(1, "qpsk", 4, None, "generic"), 0)
    commands = [sent._replace(block=np.array(bits)) for bits in ([0, 1, 1, 0], [1, 1, 0, 0])]
    case = BulkCase("short", design, lambda _: commands)
    return worker.run(case, tool_for(dut, None), 1, folder, False)[0].failure


@pytest.mark.parametrize(
    "script",
    [
        ANSWERS,
        r"printf '\nharq  1\r\n\r\nOK\t0 1 +1 00 \r\n ok 1 1 0 0'",
        f"echo thinking >&2; {ANSWERS}",
        'read a; echo harq 1; while read fields; do read bits; echo "ok $bits"; done',
    ],
)
def test_a_right_answer_passes_however_it_is_spaced(tmp_path, script):
    assert failure_of(tmp_path, script) is None


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("", "command 0 .*ended before it had answered"),
        ("echo harq 1; echo ok 0 1 1 0", "command 1 .*ended before it had answered"),
        ("echo harq 1; printf 'ok 0 1'; kill -SEGV $$", r"crashed \(Segmentation fault\)"),
        (f"{ANSWERS}; echo leak >&2; exit 3", "exited with 3; it last said: leak"),
        ("echo harq 2", "first line must be 'harq 1', not 'harq 2'"),
        ("cat", "first line must be"),
        (r"echo harq 1; printf '\377\033[0m\n'", r"starts with '\\xff\\x1b\[0m'"),
        ("echo harq 1; echo ok 0 1.0 1 0", "gave '1.0' for a whole number"),
        ("echo harq 1; echo ok 0 1_0 1 0", "gave '1_0' for a whole number"),
        (f"echo harq 1; echo ok {'9' * 30}", "for a whole number"),
        ("echo harq 1; echo ok 0 1 3 0", "gave 3 at position 2, outside 0 to 1"),
        ("echo harq 1; echo ok ack=1 0 1 1 0", "cannot have ack=1"),
        (ANSWERS.replace("0 1 1 0", "0 1 1 1"), "first wrong position 3"),
        (ANSWERS.replace("0 1 1 0", "0 1 1 0 0"), "gave 5 values, expected 4"),
        (ANSWERS.replace("ok 1 1 0 0", "ok"), "gave no block"),
        (ANSWERS.replace("ok", "short"), "status is SHORT, expected OK"),
        (f"{ANSWERS}; yes ok", "printed more than its answers"),
        ("echo harq 1; yes 1 | tr -d '\\n'", "bytes without a line feed"),
        ("echo harq 1; while echo; do echo busy >&2; sleep 0.1; done", "neither read nor answered"),
        (f"{ANSWERS}; exec sleep 600 >&- 2>&-", "hangs: it has not ended for 1 s"),
    ],
)
def test_a_fault_fails_the_case_with_its_cause(tmp_path, script, cause):
    with pytest.raises(HarqError, match=cause):
        raise HarqError(failure_of(tmp_path, script) or "it passed")


def test_a_hung_program_is_stopped_with_its_children(tmp_path):
    assert "hangs" in failure_of(tmp_path, "sleep 600 & echo $! > pid; wait")
    try:
        child = psutil.Process(int((tmp_path / "pid").read_text()))
        assert child.status() == psutil.STATUS_ZOMBIE or not psutil.wait_procs([child], 5)[1]
    except psutil.NoSuchProcess:
        pass


def answers_to(lines, predictor):
    """The model's own, from nothing but the text of the requests."""
    yield " ".join(next(lines).split()[:2])
    for head, body in zip(lines, lines, strict=True):
        fields = {name: int(n) for name, n in (word.split("=") for word in head.split())}
        word = pack(**{name: fields[name] for name, _ in DESCRIPTOR if name in fields})
        block = np.array(body.split(), np.int64)
        assert len(block) == fields["values"]
        answer = predictor.answer(Command(word, block if len(block) else None))
        report = [f"{name}={n}" for name, n in predictor.reported(answer.report).items()]
        values = () if answer.block is None else map(str, answer.block)
        yield " ".join([answer.status.name.lower(), *report, *values])


@pytest.mark.parametrize("core", [each.name for each in released() if each.is_plain])
def test_the_protocol_carries_all_that_each_core_needs(tmp_path, core):
    dut = write_dut(tmp_path, core, "[supports]\nfaults = true", '["cat", "answers.txt"]')
    design = read_dut(dut)
    plan = make_user_plan(design)
    assert not {each.group for each in plan.bins} & {"stalls", "resets"}
    case = plan.cases["dut.faults"]
    lines = requests(design, case.commands(case.rng(1)))
    (tmp_path / "answers.txt").write_text("\n".join(answers_to(lines, design.predictor())))
    result, bins = worker.run(case, tool_for(dut, None), 1, tmp_path, False)
    assert result.failure is None
    assert {"OK", "ILLEGAL", "SHORT", "LONG"} <= {each.label for each in bins}
    assert not {each.group for each in bins} & {"stalls", "resets"}


@pytest.mark.parametrize(
    ("command", "more", "message"),
    [
        ('"./model"', "", "command must be a list"),
        ("[]", "", "names no program"),
        ("[1]", "", "must be text in quotes"),
        ('["./gone"]', "", "gone does not exist; build it first"),
        ('["./dut.toml"]', "", "is not executable"),
        ('["dut.toml"]', "", 'not on PATH; write "./dut.toml"'),
        ('["sh"]', 'sources = ["a.v"]', "sources does not go with command"),
        ('["sh"]', "timeout = 0", "timeout must be from 1"),
    ],
)
def test_a_faulty_file_names_the_cause(tmp_path, command, more, message):
    with pytest.raises(HarqError, match=message):
        tool_for(write_dut(tmp_path, more=more, command=command), None)


def test_a_file_that_cannot_be_started_is_named(tmp_path):
    (tmp_path / "model.sh").touch(0o755)
    with pytest.raises(HarqError, match=r"cannot start \./model\.sh \(Exec format error\)"):
        failure_of(tmp_path, "no first line", command='["./model.sh"]')
