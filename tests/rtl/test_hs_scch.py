"""The HS-SCCH cores against the outside words and the manual, and the reach of their cases."""

from dataclasses import replace

import numpy as np
import pytest

import outside
from harq_golden import FixedPoint, HarqError, preset
from harq_golden.control import HsScch, encode_hs_scch
from harq_rtl import (
    HS_SCCH_CODES,
    HsScchOutcome,
    Parameters,
    Status,
    descriptor,
    send_descriptor,
    watch_descriptor,
)
from harq_rtl.descriptors import MODULATIONS, unpack
from harq_sim.backends.simulators.player import Playback, play
from harq_sim.backends.simulators.tools import find_simulator
from harq_tb.case import BulkCase
from harq_tb.cores import HS_SCCH_DECODER as DECODER
from harq_tb.cores import HS_SCCH_ENCODER as ENCODER
from harq_tb.coverage import bins_of
from harq_tb.coverage import sample as sample_bins
from harq_tb.plan import cases_of
from harq_tb.scoreboard import Agreed, Mismatch, check
from harq_tb.stimulus import hs_scch
from harq_tb.stimulus.timing import Pause
from harq_tb.transactions import Command, Trace
from sampling import sample

UE = 0xAAAA
HSET_1 = HsScch(1, 5, "qpsk", 41, 1, 2, 1)


@pytest.fixture
def run(tmp_path):
    return lambda design, commands: play(design, commands, find_simulator("icarus"), tmp_path)


def soft(bits):
    return 20 * (1 - 2 * bits.astype(int))


def heard(word, **watch):
    bits = encode_hs_scch(word, UE, watch.get("number"))
    return Command(watch_descriptor(UE, **{"gain": 7} | watch), soft(bits))


def reports(trace):
    return list(map(DECODER.predictor().reported, trace.reports))


def outside_words():
    rows = outside.control_words("hs_scch")
    assert len(rows) == 24
    return [
        (row.pop("ue_id"), row.pop("number", None), HsScch(*row.values()), bits)
        for row, bits in rows
    ]


def test_the_encoder_sends_the_outside_words(run):
    words = outside_words()
    commands = [Command(send_descriptor(ue, *word, number=n)) for ue, n, word, _ in words]
    sent = run(ENCODER, commands).outputs
    assert [bits.tolist() for bits in sent] == [bits.tolist() for *_, bits in words]


def test_the_decoder_reads_the_outside_words(run):
    """Each process first gets a size, for the words with index 63."""
    words = outside_words()
    sized = {word.process for _, _, word, _ in words if word.size_index == 63}
    commands = [heard(HSET_1._replace(process=process)) for process in sized]
    commands += [Command(watch_descriptor(u, gain=1, number=n), soft(b)) for u, n, _, b in words]
    trace = run(DECODER, commands)
    answers = list(zip(trace.outputs, reports(trace), strict=True))[len(sized) :]
    for (_, _, word, _), ((beat,), report) in zip(words, answers, strict=True):
        found = report | unpack(int(beat), HS_SCCH_CODES)
        found["modulation"] = MODULATIONS[found["modulation"]]
        assert report["outcome"] == HsScchOutcome.DATA
        assert HsScch(*(found[name] for name in HsScch._fields)) == word


def test_the_descriptors_are_those_of_the_named_formats(run):
    gains = {"qpsk": 100, "16qam": 200, "64qam": 300}
    trace = run(
        DECODER,
        [
            heard(HSET_1, gain=gains, n_ir=9600),
            heard(HSET_1._replace(size_index=63, xrv=5), gain=gains, n_ir=9600),
            heard(HsScch(1, 4, "16qam", 36, 1, 6, 0), gain=gains, n_ir=9600, iterations=3),
            heard(HsScch(1, 15, "64qam", 62, 7, 3, 0), gain=gains, n_ir=43200, number=1),
        ],
    )
    assert [each["descriptor"] for each in reports(trace)] == [
        descriptor(preset("hset1-qpsk"), 2, process=1, new_data=True, gain=100),
        descriptor(preset("hset1-qpsk"), 5, process=1, gain=100),
        descriptor(preset("hset1-16qam"), 6, process=1, new_data=True, gain=200, iterations=3),
        descriptor(preset("cat14-peak"), 3, process=7, new_data=True, gain=300),
    ]


def test_each_way_for_a_word_to_end(run):
    trace = run(DECODER, hs_scch.outcomes(DECODER, np.random.default_rng(1)))
    ends = [
        status.name if status else HsScchOutcome(report["outcome"]).name
        for status, report in zip(trace.statuses, reports(trace), strict=True)
    ]
    assert " ".join(ends) == (
        "NO_SIZE DATA DATA ORDER NO_CODE_SET NO_CODE_SET SHORT LONG ILLEGAL CRC_FAILED DATA DATA"
        " CRC_FAILED CRC_FAILED DATA"
    )
    words = [each["descriptor"] for each in reports(trace)]
    assert [bool(word) for word in words] == [end == "DATA" for end in ends]
    assert [unpack(word)["new_data"] for word in words[:12] if word] == [1, 0, 1, 1]


def test_part_1_does_not_wait_for_part_2(tmp_path):
    """The 41st value is held back for longer than part 1 may take."""
    most, commands = DECODER.latency.plus, [heard(HSET_1)]
    case = BulkCase("", DECODER, None, pausing=lambda *_: {"sink": [Pause(40, 3 * most)]})
    trace = Playback(case, commands, find_simulator("icarus"), tmp_path, 0).play()
    assert check(DECODER, trace).trace.latency <= most <= 16000
    assert DECODER.clocks.plus < trace.status_clocks[0] <= 48000


@pytest.mark.parametrize("count", ["latency", "clocks"])
def test_a_word_that_is_late_fails(count, run):
    trace, stated = run(DECODER, [heard(HSET_1)]), getattr(DECODER, count)
    assert check(DECODER, trace, timed=True).trace.statuses == [Status.OK]
    with pytest.raises(Mismatch, match="clocks, at most"):
        check(replace(DECODER, **{count: replace(stated, plus=stated.plus - 200)}), trace, True)


@pytest.mark.parametrize("width", sample([3, 6, 14], 1))
def test_a_decoder_of_another_width(width, run):
    design = replace(DECODER, parameters=Parameters(fixed_point=FixedPoint(14, width)))
    commands = hs_scch.noise(design, np.random.default_rng(width), 8)
    commands += [
        Command(watch_descriptor(UE, gain=1), np.full(120, end))
        for end in (-(2 ** (width - 1)), 2 ** (width - 1) - 1)
    ]
    assert len(check(design, run(design, commands)).outputs) == 10


@pytest.mark.parametrize("seed", sample(range(1000), 1))
@pytest.mark.parametrize("design", [ENCODER, DECODER], ids=lambda design: design.name)
def test_the_stimulus_reaches_every_bin(design, seed):
    hit = set()
    for case in cases_of([design], long=False):
        if isinstance(case, BulkCase):
            predictor = design.predictor()
            exchanges = [(each, predictor.answer(each)) for each in case.commands(case.rng(seed))]
            hit |= sample_bins(Agreed(design, Trace(), exchanges))
    assert [each for each in bins_of([design]) if each not in hit] == []


@pytest.mark.parametrize(
    ("watch", "message"),
    [
        ({"gain": {"qpsk": 1}}, "one for each of qpsk, 16qam, 64qam"),
        ({"gain": 1, "number": 0}, "HS-SCCH number"),
        ({"gain": 2**16}, "gain"),
    ],
)
def test_a_bad_setting_is_refused(watch, message):
    with pytest.raises(HarqError, match=message):
        watch_descriptor(UE, **watch)
