"""The simulator's compiled chain, frame by frame against the golden model."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp

import harq_golden as golden
from harq_golden import FixedPoint, Format, SignallingFaults, SoftBuffer, preset, stages
from harq_golden.fast import decode_integer
from harq_sim import Link, replay, simulate
from harq_sim.link.chain import fused, steps
from harq_sim.link.counting import outcomes

FORMATS = [
    Format(7, "qpsk", 960),  # fillers, and heavy repetition
    Format(700, "16qam", 1920, 1500),
    Format(1500, "64qam", 2880),
    Format(5091, "16qam", 5760, 9000),  # two code blocks
    Format(100, "bpsk", 240, channel="edch"),
    Format(40, "bpsk", 480, channel="edch"),
    preset("tdd-142"),
    preset("tdd-68"),
    preset("core-mcs7"),
]
HOPELESS = -25


def all_versions(fmt, **settings):
    return Link(fmt, range(4 if fmt.channel == "edch" else 8), iterations=1, **settings)


@pytest.mark.parametrize("fmt", FORMATS, ids=str)
def test_the_symbols_are_the_golden_model_s(fmt):
    for version in all_versions(fmt).versions:
        (sent,) = replay(Link(fmt, [version]), 100, 5)
        expected = golden.modulate(golden.encode(sent.payload, fmt, version), fmt.modulation)
        assert np.allclose(sent.symbols, expected, atol=1e-3)


@pytest.mark.parametrize("fmt", FORMATS, ids=str)
@pytest.mark.parametrize("demapper", ["max-log", "exact"])
def test_the_floating_point_llrs_are_the_golden_model_s(fmt, demapper):
    buffer = SoftBuffer()
    decodings = replay(all_versions(fmt, demapper=demapper, fading="rayleigh"), HOPELESS, 3)
    assert len(decodings) >= 4
    for each in decodings:
        llrs = golden.demap(each.symbols, fmt.modulation, each.noise.item(), algorithm=demapper)
        buffer.combine(llrs, fmt, each.version)
        assert np.allclose(each.llrs, buffer.read(), atol=1e-4)


@pytest.mark.parametrize("fmt", FORMATS, ids=str)
@pytest.mark.parametrize(("iq_width", "soft_width"), [(12, 8), (8, 3), (14, 14)])
@pytest.mark.parametrize("faults", [None, SignallingFaults()], ids=["batch", "entities"])
def test_the_fixed_point_values_are_exactly_the_golden_model_s(fmt, iq_width, soft_width, faults):
    fixed = FixedPoint(iq_width, soft_width)
    link = all_versions(fmt, fixed_point=fixed, fading="rayleigh", faults=faults, processes=1)
    for esn0 in -12, 2, 14:
        buffer = SoftBuffer(fixed)
        for each in replay(link, esn0, 0, seed=esn0 + 20):
            gain = fixed.gain(fmt.modulation, each.noise.item())
            soft = fixed.demap(fixed.sample(each.symbols, fmt.modulation), fmt.modulation, gain)
            buffer.combine(soft, fmt, each.version)
            assert np.array_equal(each.llrs * fixed.llr_scale, buffer.read())


@pytest.mark.parametrize("fmt", FORMATS, ids=str)
@pytest.mark.parametrize("frames", [21, 48])
def test_a_fused_transmission_gives_the_llrs_of_the_separate_steps(fmt, frames, monkeypatch):
    link = all_versions(fmt, fading="rayleigh", random_bit_order=frames == 21)
    run = link, 4, 3 * np.arange(frames), np.linspace(-40, -30, frames)
    assert fused.suits(link)
    ours = [(step.places.copy(), step.llrs.copy()) for step in steps.steps(*run)]
    monkeypatch.setattr(fused, "suits", lambda link: False)
    found = {}
    for step in steps.steps(*run):
        for place, llrs in zip(step.places, step.llrs.T, strict=True):
            found.setdefault(place, []).append(llrs.copy())
    # Sums depend on their order, where a transmission repeats bits.
    rounding = 1e-6 * (fmt.n_data > fmt.n_buffer)
    for places, llrs in ours:
        due = np.transpose([found[place].pop(0) for place in places])
        assert abs(llrs - due).max() <= rounding * abs(due).max()
    assert not any(found.values())


@pytest.mark.parametrize(
    "settings", [{}, {"combining": "joint"}, {"fixed_point": FixedPoint()}], ids=str
)
def test_frames_that_wait_for_a_full_batch_fare_as_they_do_alone(settings, monkeypatch):
    link = Link(preset("tdd-142"), "core", attempts=9, fading="rayleigh", **settings)

    def decodings(size):
        monkeypatch.setattr(steps, "batch_size", lambda link: size)
        found, widths = [[] for _ in range(150)], []
        for step in steps.steps(link, 2, np.arange(150), 1.0):
            widths += [len(step.places)] * (step.attempt == 2)
            for place, llrs, right in zip(step.places, step.llrs.T, step.delivered, strict=True):
                found[place].append((step.attempt, llrs.tobytes(), right))
        return found, widths

    (alone, _), (together, widths) = decodings(1), decodings(10)
    assert together == alone
    assert len(set(map(len, alone))) > steps._MOST_WAITING + 1
    assert sum(widths) < 140 and widths.count(10) >= len(widths) - 2


def test_large_batches_do_not_pile_up_while_they_wait():
    """At the peak rate, the likelihoods of four batches would exceed the manual's `ulimit`."""
    link = Link(preset("cat14-peak"), range(8), fading="rayleigh", combining="symbol", iterations=1)
    outcomes(link, 1, 40, range(32))  # Compiling takes memory too.

    def peak(frames):
        tracemalloc.start()
        try:
            outcomes(link, 1, 12, range(frames))
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(160) < 1.5 * peak(32)


@pytest.mark.parametrize(("decoder", "width"), [("compiled", 16), ("compiled-8", 8)])
def test_the_decisions_are_the_integer_decoder_s(decoder, width):
    settings = {"iterations": 3, "extrinsic_scale": 0.75}
    link = Link(preset("tdd-166"), [0, 1, 2], decoder=decoder, **settings)
    for each in replay(link, -6, 0):
        expected = decode_integer(each.llrs, link.fmt, width=width, **settings)
        assert np.array_equal(each.decoded.payload, expected.payload)


def test_symbol_combining_demaps_the_mean_of_the_symbols_once():
    fmt = preset("core-mcs5")
    decodings = replay(Link(fmt, [0, 4, 0, 0], combining="symbol"), -10, 0)
    n0, buffer = decodings[0].noise.item(), SoftBuffer()
    mean = np.mean([decodings[n].symbols for n in (0, 2, 3)], axis=0)
    buffer.combine(golden.demap(mean, "16qam", n0 / 3), fmt, 0)
    buffer.combine(golden.demap(decodings[1].symbols, "16qam", n0), fmt, 4)
    assert np.allclose(decodings[-1].llrs, buffer.read(), atol=1e-4)


@pytest.mark.parametrize(("demapper", "total"), [("max-log", np.max), ("exact", logsumexp)])
def test_joint_demapping_weighs_every_symbol_that_could_have_been_sent(demapper, total):
    fmt = Format(20, "64qam", 60, channel="generic")
    link = Link(fmt, "core", attempts=5, combining="joint", demapper=demapper)
    decodings = replay(link, -8, 0)
    assert len(decodings) == 5
    labels = (np.arange(64)[:, None] >> np.arange(6)) & 1
    scores = 0
    for each in decodings:
        bits = stages.rearrange(np.tile(labels, fmt.symbols), fmt, each.version)
        scores -= abs(golden.modulate(bits, "64qam") - each.symbols) ** 2 / each.noise
    llrs = [total(scores[bit == 0], axis=0) - total(scores[bit == 1], axis=0) for bit in labels.T]
    buffer = SoftBuffer()
    buffer.combine(np.transpose(llrs).ravel(), fmt, 0)
    assert np.allclose(decodings[-1].llrs, buffer.read(), atol=1e-4)


def test_a_random_bit_order_sends_the_same_bits_in_other_places():
    link = Link(preset("core-mcs5"), [0])
    (plain,), (shuffled,) = (
        replay(replace(link, random_bit_order=order), 30, 0) for order in (False, True)
    )
    assert np.array_equal(np.sign(plain.llrs), np.sign(shuffled.llrs))
    assert np.mean(abs(plain.symbols - shuffled.symbols) > 0.3) > 0.8


@pytest.mark.parametrize(
    "link",
    [
        Link(preset("tdd-344"), "tdd-rsn", fading="va30", fixed_point=FixedPoint()),
        Link(preset("joint-1416"), "core", fading="rayleigh", combining="joint"),
        Link(preset("mimo-1588"), "mimo-rsn", attempts=6, fading="rayleigh"),
        Link(preset("tdd-166"), "cfn-a", fading="rayleigh", faults=SignallingFaults(ack_lost=0.2)),
    ],
    ids=["tdd", "joint", "frames", "entities"],
)
def test_a_frame_alone_fares_as_in_its_batch(link):
    records = outcomes(link, 9, 2, range(70))
    assert len(set(records["delivered_at"])) > 2
    for index in range(0, 70, 7):
        passed = [each.attempt for each in replay(link, 2, index, seed=9) if each.decoded.crc_ok]
        assert (passed or [0])[0] == records["delivered_at"][index]


def test_a_scheme_that_reads_the_frame_meets_each_of_its_versions():
    link = Link(preset("mimo-1588"), "mimo-rsn", iterations=1)
    fourth = [replay(link, HOPELESS, index)[3].version.xrv("qpsk") for index in range(8)]
    assert fourth == [3, 4, 5, 6, 7, 0, 1, 2]


@pytest.mark.parametrize("fixed_point", [None, FixedPoint()])
def test_fifty_one_transmissions_and_no_noise(fixed_point):
    link = Link(preset("tdd-166"), [0], attempts=51, fixed_point=fixed_point)
    lost, rescued, clean = simulate(link, [-40, -3, 100], 40, workers=1).points
    assert lost.ended[50] == lost.errors == 40
    assert rescued.errors == 0 and rescued.mean_attempts.value > 5
    assert clean.delivered[0] == 40
