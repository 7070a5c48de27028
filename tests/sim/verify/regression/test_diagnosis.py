"""The causes that the diagnosis draws from hand-made traces of faulty cores."""

import json
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from harq_golden import Format, Version, stages
from harq_rtl import Status
from harq_sim.verify.regression.diagnosis import causes
from harq_sim.verify.regression.diagnosis.causes import Example, diagnose
from harq_sim.verify.regression.diagnosis.symptoms import symptoms_of
from harq_tb import cores
from harq_tb.plan import cases_of
from harq_tb.scoreboard import Mismatch, check
from harq_tb.space import Supports
from harq_tb.stimulus.draws import observed, transmission
from harq_tb.transactions import Trace

ROOT = Path(__file__).parents[4]
SMALL, LARGE = Format.hsdsch(900, "16qam", 1), Format.hsdsch(2000, "16qam", 2, n_ir=5000)
TDD = Format(300, "16qam", 640, channel="tdd")
TINY = Format(1, "16qam", 8, channel="generic")


def commands_of(design, *sent, **options):
    """The same blocks, whatever the versions are."""
    rng = np.random.default_rng(1)
    commands = [transmission(rng, design, *each, **options) for each in sent]
    return observed(design, commands) if design.has_buffer else commands


def answers(design, commands):
    return list(map(design.predictor().answer, commands))


def blocks(design, commands):
    return [each.block for each in answers(design, commands) if each.block is not None]


def failed(design, commands, outputs, **changes):
    right = answers(design, commands)
    trace = Trace(
        descriptors=[each.descriptor for each in commands],
        inputs=[each.block for each in commands if each.block is not None],
        statuses=[each.status for each in right],
        reports=[each.report for each in right],
        outputs=outputs,
    )
    with pytest.raises(Mismatch) as raised:
        check(design, replace(trace, **changes))
    return symptoms_of(design, str(raised.value), raised.value.trace)


def mistaking(design, sent, used, **options):
    """A core that takes the versions of `used` for those of `sent`."""
    outputs = blocks(design, commands_of(design, *used, **options))
    return failed(design, commands_of(design, *sent, **options), outputs)


def only_cause(design, symptoms):
    (cause,) = diagnose(design, {"case": symptoms}).causes
    return cause


@pytest.mark.parametrize(
    ("design", "fmt", "used", "words"),
    [
        (cores.RATE_MATCHER, SMALL, 1, "s = 0 in place of 1"),
        (cores.TRANSMITTER, TDD, 5, "b = 2 in place of 0"),
        (cores.MAPPER, SMALL, 6, "b = 3 in place of 0"),
        (cores.MODEM_TRANSMITTER, SMALL, 1, "s = 0 in place of 1"),
        (cores.DEMAPPER, SMALL, 4, "b = 1 in place of 0"),
        (cores.SOFT_BUFFER, SMALL, 1, "s = 0 in place of 1"),
        (cores.SOFT_BUFFER, TDD, 1, "s = 0 in place of 1"),
        (cores.SOFT_BUFFER, SMALL, Version(1, 1, 2), "r = 1 in place of 0"),
        (cores.RECEIVER, TDD, 5, "b = 2 in place of 0"),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_each_core_s_wrong_version_is_named(design, fmt, used, words):
    cause = only_cause(design, mistaking(design, [(fmt, 0)], [(fmt, used)]))
    assert (cause.kind, words in cause.text) == ("mistake", True), cause.text


@pytest.mark.parametrize(
    ("design", "fmt", "words"),
    [
        (cores.INTERLEAVER, SMALL, "interleaver is skipped"),
        (cores.INTERLEAVER, TDD, "interleaver is skipped"),
        (cores.DEINTERLEAVER, SMALL, "interleaver is skipped"),
        (cores.SCRAMBLER, TDD, "scrambler is skipped"),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_a_core_that_passes_its_input_on(design, fmt, words):
    commands = commands_of(design, (fmt, 0))
    cause = only_cause(design, failed(design, commands, [commands[0].block]))
    assert any(words in step["text"] for way in cause.explanations for step in way), cause


def test_a_soft_buffer_is_checked_with_all_that_it_holds():
    design, other = cores.SOFT_BUFFER, replace(SMALL, modulation="qpsk", n_data=960)
    sent = (SMALL, 2), (other, 1)
    commands = commands_of(design, *sent, new_data=False)
    cause = only_cause(design, failed(design, commands, blocks(design, commands_of(design, *sent))))
    assert "only the last transmission" in cause.text
    assert cause.smallest.options() == (
        "--channel hsdsch --modulation 16qam,qpsk --tb-size 900 --n-data 1920,960 --xrv 2,1"
    )


@pytest.mark.parametrize(
    "design", [cores.MAPPER, cores.DEINTERLEAVER, cores.DEMAPPER], ids=lambda each: each.name
)
def test_right_signs_with_wrong_sizes_prove_no_mistake(design):
    commands = commands_of(design, (SMALL, 0))
    (block,) = blocks(design, commands_of(design, (SMALL, 6)))
    if design is cores.DEINTERLEAVER:
        block = stages.interleave(block, SMALL)
    block[7] += 1 if block[7] > 0 else -1
    assert only_cause(design, failed(design, commands, [block])).kind == "unexplained"


@pytest.mark.parametrize(
    "design", [cores.ENCODER, cores.CONTROLLER, cores.DESCRAMBLER], ids=lambda each: each.name
)
def test_a_wrong_last_value_is_no_mistake(design):
    (case, *_) = cases_of([design], long=False)
    commands = case.commands(case.rng(1))[:4]
    outputs = [np.r_[each[:-1], each[-1] ^ 1] for each in blocks(design, commands)]
    assert only_cause(design, failed(design, commands, outputs)).kind == "unexplained"


def test_cases_are_grouped_by_cause_with_the_smallest_format_that_proves_it():
    design, rng = cores.RATE_MATCHER, np.random.default_rng(2)

    def wrong_s(*formats):
        return mistaking(design, *([(fmt, xrv) for fmt in formats] for xrv in (0, 1)))

    commands = commands_of(design, (LARGE, 0), (SMALL, 0))
    right = blocks(design, commands)
    cases = {
        "noise": failed(design, commands, [rng.permutation(each) for each in right]),
        "large": wrong_s(LARGE),
        "all": wrong_s(TINY, LARGE, SMALL),
        "hang": failed(design, commands, right[:1], fault="the RTL hangs"),
        "status": failed(design, commands, right, statuses=[Status.OK, Status.LONG]),
        "at 5": failed(design, commands, [], fault="source changed while it waited, at clock 5"),
        "at 9": failed(design, commands, [], fault="source changed while it waited, at clock 9"),
        "exit": failed(design, commands, right[:1], fault="the program exited with 1"),
        "fatal": symptoms_of(design, "stage collected: $fatal at a.v:7: got 3", None),
        "fatal too": symptoms_of(design, "stage collected: $fatal at a.v:7: got 14", None),
        "elsewhere": symptoms_of(design, "stage collected: $fatal at a.v:8: it hangs", None),
    }
    found = diagnose(design, cases)
    assert [
        (each.kind, each.cases, each.smallest and each.smallest[:2]) for each in found.causes
    ] == [
        ("mistake", ("large", "all"), ("all", 2)),
        ("unexplained", ("noise",), ("noise", 1)),
        ("status", ("status",), ("status", 1)),
        ("hang", ("hang",), ("hang", 1)),
        ("protocol", ("at 5", "at 9"), ("at 5", 0)),
        ("other", ("fatal", "fatal too"), None),
        ("other", ("exit",), ("exit", 1)),
        ("other", ("elsewhere",), None),
    ]
    assert (found.wrong, found.examined, found.explained) == (6, 6, 3)
    assert json.dumps([each.as_dict() for each in found.causes])


def test_an_unexplained_block_has_its_first_wrong_stream():
    design, fmt = cores.RATE_MATCHER, Format.hsdsch(456, "16qam", 1)
    commands = commands_of(design, (fmt, 0))
    (block,) = blocks(design, commands)
    # The first of the rectangle's four rows is all systematic.
    block[::4] ^= np.random.default_rng(3).random(fmt.symbols) < 0.1
    cause = only_cause(design, failed(design, commands, [block]))
    assert cause.kind == "unexplained"
    assert re.search("systematic is wrong.*parity 1 is right; parity 2 is right", cause.lines()[-1])


def test_a_case_with_two_mistakes_and_a_hang_has_three_causes():
    design = cores.MAPPER
    commands = commands_of(design, (SMALL, 0), (LARGE, 0), (LARGE, 0))
    first, second, _ = blocks(design, commands_of(design, (SMALL, 6), (LARGE, 0), (LARGE, 0)))
    case = failed(design, commands, [first, second[:-20]], fault="the RTL hangs")
    kinds = [each.kind for each in diagnose(design, {"case": case}).causes]
    assert kinds == ["mistake", "mistake", "hang"]


def test_blocks_after_a_lost_last_are_not_held_against_their_commands():
    design = cores.INTERLEAVER
    commands = commands_of(design, (LARGE, 0), (TINY, 0), (SMALL, 0))
    first, second, third = blocks(design, commands)
    case = failed(design, commands, [np.r_[first, second], third])
    assert [each.command for each in case.blocks] == [0]


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_every_report_has_the_cause_that_the_manual_shows(simulator, harq, tmp_path):
    shown = re.search(r"(?s)CAUSE 1.*?(?=```)", (ROOT / "docs/regression.md").read_text("utf-8"))[0]
    options = "--sim icarus --case dut.neighbours --dut", ROOT / "examples/mapper/dut.toml"
    assert shown in harq("regress", *options, "--out", tmp_path).out
    result = json.loads(harq("regress --json", *options, "--out", tmp_path).out)
    (cause,), page = result["causes"], Path(result["report"])
    (sent,) = cause["smallest"]["transmissions"]
    assert (cause["explanations"][0][0]["mistake"], sent["b"]) == ("inverted", 3)
    junit = ElementTree.parse(page.with_name("junit.xml")).findtext(".//failure")
    for text in shown, junit, page.read_text("utf-8"):
        assert cause["text"] in text and cause["smallest"]["options"] in text


def test_under_a_tolerance_only_the_blocks_that_break_it_count():
    design = replace(cores.DEMAPPER, supports=Supports(tolerance_db=0.2))
    commands = commands_of(design, (TDD, 0), (LARGE, 0), (SMALL, 0))
    first, *rest = blocks(cores.DEMAPPER, commands)
    cause = only_cause(design, failed(design, commands, [2 * first, *(-each for each in rest)]))
    assert (cause.kind, cause.smallest.command) == ("tolerance", 2)


def test_without_time_no_cause_is_claimed(monkeypatch):
    monkeypatch.setattr(causes, "MOST_SECONDS", 0)
    cause = only_cause(cores.MAPPER, mistaking(cores.MAPPER, [(SMALL, 0)], [(SMALL, 6)]))
    assert (cause.kind, cause.smallest.command) == ("unexamined", 0)


@pytest.mark.parametrize("fmt", [LARGE, TDD, TINY, Format(100, "bpsk", 480, channel="edch")])
def test_the_options_give_the_format_back(fmt, harq):
    (answer,) = answers(cores.RATE_MATCHER, commands_of(cores.RATE_MATCHER, (fmt, 3)))
    done = harq("explain", Example("case", 0, [answer.sent]).options())
    assert (done.code, done.out.splitlines()[0]) == (0, str(fmt))
