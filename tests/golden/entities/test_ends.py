"""A transmitter and a receiver, joined by hand so that each test says what is lost."""

from dataclasses import replace

import numpy as np
import pytest

from golden.cases import noiseless, random_bits
from harq_golden import (
    SCHEMES,
    Control,
    FixedPoint,
    Format,
    HarqError,
    HarqReceiver,
    HarqTransmitter,
    SoftBuffer,
    awgn,
    decode,
    demap,
    encode,
    modulate,
)

# N_sys is 100, so these are in the three bands of the MIMO tables.
LOW, MIDDLE, HIGH = (Format(72, "qpsk", n_data, channel="generic") for n_data in (240, 160, 120))
A, B, C = random_bits(3, 72)


def clear(sent):
    return noiseless(sent.bits, 4)


def faint(sent):
    """Right, but only 16 bits: too few to decode, even four times over."""
    return clear(sent) * (np.arange(len(sent.bits)) < 16)


def buffer_of(*parts):
    buffer = SoftBuffer()
    for sent, xrv in parts:
        buffer.combine(faint(sent), sent.control.fmt, xrv)
    return buffer.read()


class Ends:
    """One process, whose every attempt gets a NACK unless the test says otherwise."""

    def __init__(self, scheme, max_attempts=4):
        self.transmitter = HarqTransmitter(scheme, processes=1, max_attempts=max_attempts)
        self.receiver = HarqReceiver(scheme, processes=1)

    def send(self, payload, fmt=LOW, ack=False):
        return self.answered(self.transmitter.send(payload, fmt, process=0, frame=0), ack)

    def resend(self, fmt=None, ack=False, **options):
        return self.answered(self.transmitter.resend(fmt, process=0, frame=0, **options), ack)

    def answered(self, sent, ack):
        self.transmitter.answer(0, ack)
        return sent

    def hear(self, sent, channel):
        return self.receiver.receive(sent.control, channel(sent), frame=sent.frame)


# Rate 1/2, at an Es/N0 that is about 3 dB short of the capacity limit for one transmission.
HOPELESS = {"bpsk": -5.8, "qpsk": -2.8, "16qam": 2.3, "64qam": 6.1}


@pytest.mark.parametrize("fixed", [None, FixedPoint()], ids=["floating", "fixed"])
@pytest.mark.parametrize(
    ("name", "modulation"),
    [(name, each) for name, scheme in SCHEMES.items() for each in scheme.modulations],
)
def test_a_block_that_fails_at_first_decodes_after_retransmissions(name, modulation, fixed):
    channel = "edch" if modulation == "bpsk" else "tdd" if name == "tdd-rsn" else "generic"
    fmt, payload = Format(216, modulation, 480, channel=channel), random_bits(216)
    rng, n0 = np.random.default_rng(1), 10 ** (-HOPELESS[modulation] / 10)
    transmitter = HarqTransmitter(name, processes=8, max_attempts=6)
    receiver = HarqReceiver(name, processes=8, fixed_point=fixed)
    acks = []
    while not acks or transmitter.busy(5):
        when = {"process": 5, "frame": 5 + 8 * len(acks)}
        sent = transmitter.resend(**when) if acks else transmitter.send(payload, fmt, **when)
        llrs = demap(awgn(modulate(sent.bits, modulation), n0, rng), modulation, n0)
        soft = fixed.quantise(llrs) if fixed else llrs
        got = receiver.receive(sent.control, soft, frame=when["frame"])
        transmitter.answer(5, got.ack)
        acks.append(got.ack)
    assert (acks[0], acks[-1]) == (False, True)
    np.testing.assert_array_equal(got.payload, payload)


def test_the_bits_are_those_of_the_tables_xrv():
    ends = Ends("mimo-rvp", max_attempts=5)
    sent = [ends.send(A, HIGH), *(ends.resend() for _ in range(4))]
    for each, xrv in zip(sent, (0, 3, 7, 4, 3), strict=True):
        np.testing.assert_array_equal(each.bits, encode(A, HIGH, xrv))


def test_the_last_nack_frees_the_process_and_a_flush_does_not_put_it_off():
    ends = Ends("mimo-rvp", max_attempts=3)
    sent = [ends.send(A), ends.resend(flush=True)]
    assert ends.transmitter.busy(0)
    sent.append(ends.resend())
    assert not ends.transmitter.busy(0)
    assert [(each.attempt, each.control.value) for each in sent] == [(0, 0), (1, 0), (2, 1)]


def test_any_pointer_may_follow_any_other():
    ends = Ends("mimo-rvp")
    sent = [ends.send(A, HIGH), *(ends.resend(pointer=n) for n in (3, 3, 1))]
    assert [ends.hear(each, faint).decision.new_data for each in sent] == [True, *3 * [False]]
    np.testing.assert_array_equal(sent[1].bits, encode(A, HIGH, 4))
    expected = buffer_of(*zip(sent, (0, 4, 4, 3), strict=True))
    np.testing.assert_array_equal(ends.receiver.read(0), expected)


@pytest.mark.parametrize("name", ["full-ir", "mimo-rvp", "mimo-rsn", "cfn-sho"])
def test_after_a_lost_ack_only_a_flush_delivers_the_block_again(name):
    ends = Ends(name)
    first = ends.hear(ends.send(A), clear)
    again = ends.hear(ends.resend(), faint)
    flushed = ends.hear(ends.resend(flush=True), clear)
    assert [(each.ack, each.duplicate) for each in (first, again, flushed)] == [
        (True, False),
        (True, True),
        (True, False),
    ]
    assert again.payload is None
    np.testing.assert_array_equal([first.payload, flushed.payload], [A, A])


@pytest.mark.parametrize("name", ["full-ir", "mimo-rvp", "mimo-rsn"])
def test_a_flush_empties_the_buffer(name):
    ends = Ends(name)
    ends.hear(ends.send(A), lambda sent: -clear(sent))
    sent = ends.resend(flush=True)
    ends.hear(sent, faint)
    np.testing.assert_array_equal(ends.receiver.read(0), buffer_of((sent, 0)))


@pytest.mark.parametrize(("name", "xrv"), [("full-ir", 2), ("mimo-rvp", 7), ("mimo-rsn", 7)])
def test_a_lost_retransmission_leaves_the_band_as_it_was(name, xrv):
    ends = Ends(name)
    first, _, third = ends.send(A, HIGH), ends.resend(MIDDLE), ends.resend(LOW)
    for sent in (first, third):
        ends.hear(sent, faint)
    np.testing.assert_array_equal(ends.receiver.read(0), buffer_of((first, 0), (third, xrv)))


@pytest.mark.parametrize("name", ["mimo-rvp", "mimo-rsn"])
def test_a_lost_first_message_and_a_change_of_band_part_the_ends_until_a_flush(name):
    ends = Ends(name)
    ends.send(A, HIGH)
    sent = ends.resend(LOW)
    got = ends.hear(sent, clear)
    assert (sent.version.xrv("qpsk"), got.decision.version.xrv("qpsk"), got.ack) == (3, 2, False)
    np.testing.assert_array_equal(ends.hear(ends.resend(flush=True), clear).payload, A)


@pytest.mark.parametrize(
    ("name", "noticed"), [("partial-ir", True), ("mimo-rsn", True), ("mimo-rvp", False)]
)
def test_who_notices_a_block_whose_first_message_was_lost(name, noticed):
    ends = Ends(name)
    for sent in (ends.send(A), ends.resend(ack=True)):
        ends.hear(sent, clear)
    ends.send(B)
    got = ends.hear(ends.resend(), clear)
    assert (got.ack, got.duplicate) == (True, not noticed)
    assert np.array_equal(got.payload, B) == noticed


@pytest.mark.parametrize(
    ("name", "missed", "corrupted"),
    [("cfn-a", 1, True), ("cfn-sho", 1, False), ("cfn-sho", 2, False), ("cfn-sho", 3, True)],
)
def test_whole_blocks_missed_under_a_narrow_and_a_wide_indicator(name, missed, corrupted):
    ends = Ends(name, max_attempts=1)
    stale = ends.send(A)
    ends.hear(stale, faint)
    for _ in range(missed):
        ends.send(B)
    fresh = ends.send(C)
    ends.hear(fresh, faint)
    mixed, clean = buffer_of((stale, 0), (fresh, 0)), buffer_of((fresh, 0))
    assert not np.array_equal(mixed, clean)
    np.testing.assert_array_equal(ends.receiver.read(0), mixed if corrupted else clean)


@pytest.mark.parametrize(
    "misread",
    [
        {"value": 4},
        {"indicator": 1},
        {"process": 1},
        {"process": None},
        {"fmt": MIDDLE},
        {"fmt": Format(72, "64qam", 240, channel="generic")},
        {"fmt": Format(72, "qpsk", 240, 200, "generic")},
    ],
    ids=str,
)
def test_a_senseless_message_is_dropped_and_leaves_no_trace(misread):
    ends = Ends("mimo-rsn")
    first, second = ends.send(A), ends.resend()
    ends.hear(first, faint)
    nonsense = second.control._replace(value=3)._replace(**misread)
    assert ends.receiver.receive(nonsense, clear(second), frame=0) is None
    ends.hear(second, faint)
    np.testing.assert_array_equal(ends.receiver.read(0), buffer_of((first, 0), (second, 2)))


@pytest.mark.parametrize("kind", [np.uint8, float])
def test_bits_given_for_llrs_are_refused_and_leave_no_trace(kind):
    ends = Ends("mimo-rsn")
    first, second = ends.send(A), ends.resend()
    ends.hear(first, faint)
    with pytest.raises(HarqError, match=r"must be signed|ambiguous"):
        ends.hear(second, lambda sent: sent.bits.astype(kind))
    ends.hear(second, faint)
    np.testing.assert_array_equal(ends.receiver.read(0), buffer_of((first, 0), (second, 2)))


def test_a_reset_forgets_what_was_delivered():
    ends = Ends("chase")
    ends.hear(ends.send(A), clear)
    ends.receiver.reset()
    np.testing.assert_array_equal(ends.hear(ends.resend(), clear).payload, A)


@pytest.mark.parametrize("synchronous", [False, True])
def test_eight_processes_keep_their_blocks_apart(synchronous):
    scheme = replace(SCHEMES["partial-ir"], synchronous=synchronous)
    transmitter, receiver = HarqTransmitter(scheme, processes=8), HarqReceiver(scheme, processes=8)
    payloads = random_bits(8, 72)
    for process, payload in enumerate(payloads):
        sent = transmitter.send(payload, LOW, process=process, frame=process)
        assert sent.control.process == (None if synchronous else process)
        transmitter.answer(process, receiver.receive(sent.control, faint(sent), frame=process).ack)
    for process in (3, 7, 0, 5, 1, 6, 2, 4):
        frame = 16 + process * synchronous
        sent = transmitter.resend(process=process, frame=frame)
        got = receiver.receive(sent.control, clear(sent), frame=frame)
        assert not got.decision.new_data
        np.testing.assert_array_equal(got.payload, payloads[process])


def test_fixed_point_saturates_and_the_callers_decoder_sees_it():
    peaks = []

    def decoder(soft, fmt):
        peaks.append(abs(soft).max())
        return decode(soft, fmt)

    ends = Ends("chase")
    ends.receiver = HarqReceiver("chase", fixed_point=FixedPoint(soft_width=4), decoder=decoder)
    for sent in (ends.send(A), ends.resend()):
        ends.hear(sent, faint)
    assert peaks == [4, 7]


@pytest.mark.parametrize(
    ("cause", "call"),
    [
        ("still holds a block", lambda tx: tx.send(B, LOW, process=0)),
        ("still waits", lambda tx: tx.resend(process=1)),
        ("holds no block", lambda tx: tx.resend(process=2)),
        ("holds no block", lambda tx: tx.answer(2, True)),
        ("answered already", lambda tx: tx.answer(0, True)),
        ("name the process", lambda tx: tx.send(B, LOW)),
        ("process must be from 0 to 2", lambda tx: tx.send(B, LOW, process=3)),
        ("expected 72 payload bits", lambda tx: tx.send(B[1:], LOW, process=2)),
        ("not a batch", lambda tx: tx.send([A, B], LOW, process=2)),
        ("TTIN must be", lambda tx: tx.resend(process=0, frame=1280)),
        ("another block", lambda tx: tx.resend(Format.hsdsch(73, "qpsk", 1), process=0)),
        ("for 64QAM", lambda tx: tx.resend(replace(LOW, modulation="64qam"), process=0)),
        ("pointer must be from 1 to 3", lambda tx: tx.resend(process=0, pointer=0)),
        ("pointer must be from 1 to 3", lambda tx: tx.resend(process=0, pointer=4)),
        ("a flush is pointer 0", lambda tx: tx.resend(process=0, pointer=1, flush=True)),
    ],
)
def test_a_refused_call_leaves_the_transmitter_as_it_was(cause, call):
    transmitter = HarqTransmitter("mimo-rvp", processes=3)
    for process in (0, 1):
        transmitter.send(A, LOW, process=process)
    transmitter.answer(0, False)
    with pytest.raises(HarqError, match=cause):
        call(transmitter)
    sent = transmitter.resend(process=0)
    assert (sent.attempt, sent.control, transmitter.busy(2)) == (1, Control(LOW, 1, 0, 0), False)


def receive(llrs, frame=0, **options):
    return HarqReceiver("cfn-a", **options).receive(Control(LOW, 1), llrs, frame=frame)


def point_under_an_rsn():
    ends = Ends("mimo-rsn")
    ends.send(A)
    ends.resend(pointer=2)


@pytest.mark.parametrize(
    ("cause", "call"),
    [
        ("unknown scheme", lambda: HarqTransmitter("best")),
        ("processes must be from 1 to 8", lambda: HarqTransmitter("chase", processes=9)),
        ("processes must be from 1 to 8", lambda: HarqReceiver("chase", processes=0)),
        ("attempts must be from 1 to 256", lambda: HarqTransmitter("chase", max_attempts=0)),
        ("to process 0, not 1", lambda: HarqTransmitter("cfn-a").send(A, LOW, process=1, frame=6)),
        ("has no pointer", point_under_an_rsn),
        ("received nothing", lambda: HarqReceiver("chase").read(0)),
        ("frame must be from 0 to 255", lambda: receive(np.ones(240), frame=256)),
        ("finite", lambda: receive(np.full(240, np.nan))),
        ("not a batch", lambda: receive(np.ones((2, 240)))),
        ("whole numbers", lambda: receive(np.full(240, 0.5), fixed_point=FixedPoint())),
    ],
)
def test_the_callers_own_faults_are_raised(cause, call):
    with pytest.raises(HarqError, match=cause):
        call()
