"""The link driver, on channels so simple that every count follows by hand."""

from dataclasses import asdict

import numpy as np
import pytest

from golden.cases import noiseless
from harq_golden import Format, HarqError, HarqLink, HarqReceiver, HarqTransmitter, SignallingFaults

FMT = Format(16, "qpsk", 132, channel="generic")  # N_data = N_TTI, so every version sends all
EDCH = Format(16, "bpsk", 150, channel="edch")


def clear(sent, stream, receiver):
    return noiseless(sent.bits)


def silent(sent, stream, receiver):
    return np.zeros(len(sent.bits))


class Log(list):
    """A channel that is silent before an attempt, and keeps what it carried."""

    def __init__(self, clear_from):
        self.clear_from = clear_from

    def __call__(self, sent, stream, receiver):
        self.append((sent, stream))
        return noiseless(sent.bits, sent.attempt >= self.clear_from)


class Script:
    """Faults in a given order: None loses a message, and a dict misreads its fields."""

    def __init__(self, *controls, acks=True):
        self.controls, self.acks = iter(controls), acks

    def control(self, sent, scheme, rng):
        fields = next(self.controls, {})
        return None if fields is None else sent._replace(**fields)

    def ack(self, sent, rng):
        return bool(sent) and self.acks


def link(scheme, channel, formats=FMT, *, processes=1, limit=4, receivers=1, seed=1, **options):
    return HarqLink(
        HarqTransmitter(scheme, processes=processes, max_attempts=limit),
        [HarqReceiver(scheme, processes=processes) for _ in range(receivers)],
        formats,
        channel,
        np.random.default_rng(seed),
        **options,
    )


def nonzero(counts):
    return {name: n for name, n in asdict(counts).items() if n and name != "frames"}


@pytest.mark.parametrize(
    ("channel", "rates", "expected"),
    [
        (clear, {}, {"delivered": 6, "attempts": 6}),
        (silent, {}, {"lost": 6, "attempts": 24}),
        (clear, {"control_lost": 1}, {"lost": 6, "attempts": 24}),
        (clear, {"ack_lost": 1}, {"delivered": 6, "attempts": 24}),
        (clear, {"ack_misread": 1}, {"delivered": 6, "attempts": 24}),
        (silent, {"ack_misread": 1}, {"lost": 6, "attempts": 6}),
    ],
)
def test_certain_faults(channel, rates, expected):
    counts = link("full-ir", channel, processes=3, faults=SignallingFaults(**rates)).run(6)
    assert nonzero(counts) == expected
    assert counts.frames == expected["attempts"]


@pytest.mark.parametrize(("receivers", "share"), [(1, 0.4), (2, 0.16)])
def test_soft_handover_squares_the_loss(receivers, share):
    faults, blocks = SignallingFaults(control_lost=0.4), 400
    counts = link("edch-rsn", clear, EDCH, limit=1, receivers=receivers, faults=faults).run(blocks)
    assert counts.lost == pytest.approx(
        blocks * share, abs=4 * (blocks * share * (1 - share)) ** 0.5
    )
    assert (counts.delivered + counts.lost, counts.duplicated) == (blocks, 0)


@pytest.mark.parametrize("hears", [0, 1])
def test_either_receiver_may_acknowledge(hears):
    def channel(sent, stream, receiver):
        return noiseless(sent.bits, receiver == hears)

    counts = link("cfn-sho", channel, EDCH, receivers=2).run(5)
    assert nonzero(counts) == {"delivered": 5, "attempts": 5}


def test_a_pointer_misread_as_0_duplicates_a_block():
    faults = Script({}, {"value": 0}, acks=False)  # pointer 1 is Xrv 2, which fills FMT as 0 does
    counts = link("mimo-rvp", clear, limit=2, faults=faults).run(1)
    assert (counts.delivered, counts.duplicated, counts.attempts) == (1, 1, 2)


def test_a_wrong_version_corrupts_the_buffer_once():
    counts = link("full-ir", silent, faults=Script({}, {"value": 5}, {"value": 6})).run(2)
    assert nonzero(counts) == {"lost": 2, "corrupted": 1, "attempts": 8}


def test_a_misread_process_corrupts_the_other_buffer():
    counts = link("chase", silent, processes=2, faults=Script({}, {"process": 0})).run(2)
    assert nonzero(counts) == {"lost": 2, "corrupted": 1, "attempts": 8}


def test_a_senseless_message_gets_no_answer():
    counts = link("chase", clear, faults=Script({"process": 4})).run(1)
    assert nonzero(counts) == {"delivered": 1, "attempts": 2}


@pytest.mark.parametrize(("scheme", "corrupted"), [("cfn-a", 1), ("cfn-sho", 0)])
def test_a_missed_block_corrupts_the_buffer_only_under_one_bit(scheme, corrupted):
    assert link(scheme, silent, limit=1, faults=Script({}, None)).run(3).corrupted == corrupted


def test_a_missed_block_makes_the_next_pass_for_a_duplicate():
    counts = link("cfn-a", clear, limit=1, faults=Script({}, None)).run(3)
    assert nonzero(counts) == {"delivered": 1, "lost": 2, "attempts": 3}


def test_another_blocks_bits_are_a_wrong_delivery():
    heard = []

    def echo(sent, stream, receiver):
        heard.append(sent.bits)
        return noiseless(heard[0])

    counts = link("chase", echo).run(2)
    assert nonzero(counts) == {"delivered": 1, "lost": 1, "wrong": 1, "attempts": 2}


@pytest.mark.parametrize("n_arq", [3, 5, 6, 7])
@pytest.mark.parametrize("scheme", ["cfn-a", "cfn-b", "cfn-sho", "edch-rsn"])
def test_synchronous_blocks_straddle_the_cfn_wrap(scheme, n_arq):
    log = Log(clear_from=3)
    counts = link(scheme, log, EDCH, processes=n_arq, frame=256 - 2 * n_arq).run(n_arq)
    assert nonzero(counts) == {"delivered": n_arq, "attempts": 4 * n_arq}
    frames = [*range(256 - 2 * n_arq, 256), *range(2 * n_arq)]
    assert [(sent.frame, sent.process, sent.attempt, sent.control.process) for sent, _ in log] == [
        (frame, frame % n_arq, n // n_arq, None) for n, frame in enumerate(frames)
    ]


@pytest.mark.parametrize("scheme", ["mimo-rvp", "mimo-rsn"])
def test_mimo_streams_have_their_own_processes_formats_and_bands(scheme):
    formats = FMT, Format(72, "16qam", 160, channel="generic")
    log = Log(clear_from=2)
    counts = link(scheme, log, formats, processes=4).run(4)
    assert (nonzero(counts), counts.frames) == ({"delivered": 4, "attempts": 12}, 6)
    for stream, (fmt, xrvs) in enumerate(zip(formats, [(0, 2, 4), (0, 3, 5)], strict=True)):
        assert [
            (sent.frame, sent.process, sent.control.fmt, sent.version.xrv(fmt.modulation))
            for sent, on in log
            if on == stream
        ] == [(frame, stream + 2 * (frame % 2), fmt, xrvs[frame // 2]) for frame in range(6)]


def test_a_seed_replays_a_run_with_every_fault():
    faults = SignallingFaults(control_lost=0.2, control_misread=0.3, ack_lost=0.2, ack_misread=0.1)
    first, again, other = (
        link("mimo-rsn", clear, processes=5, receivers=2, seed=seed, faults=faults).run(40)
        for seed in (1, 1, 2)
    )
    assert first == again != other
    assert first.delivered + first.lost == 40


def test_runs_add_up():
    joined = link("chase", clear, frame=1278)
    assert [joined.run(n).delivered for n in (2, 0, 3)] == [2, 2, 5]
    assert joined.frame == 3


def join(transmitter=None, receivers=None, rng=None):
    transmitter, rng = transmitter or HarqTransmitter("chase"), rng or np.random.default_rng(1)
    return HarqLink(transmitter, receivers or HarqReceiver("chase"), FMT, clear, rng)


def test_a_receiver_from_another_link_starts_afresh():
    receiver = HarqReceiver("chase")
    assert [join(receivers=receiver).run(1).delivered for _ in range(2)] == [1, 1]


def join_a_busy_transmitter():
    transmitter = HarqTransmitter("chase")
    transmitter.send(16 * [0], FMT, process=7)
    join(transmitter)


@pytest.mark.parametrize(
    ("cause", "call"),
    [
        ("receivers must be from 1 to 2", lambda: link("chase", clear, receivers=3)),
        ("streams must be from 1 to 2", lambda: link("chase", clear, [])),
        ("at least two processes", lambda: link("chase", clear, [FMT, FMT])),
        ("only one stream", lambda: link("cfn-a", clear, [FMT, FMT], processes=2)),
        ("no table for QPSK", lambda: link("core", clear)),
        ("frame must be from 0 to 255", lambda: link("edch-rsn", clear, EDCH, frame=256)),
        ("number of blocks", lambda: link("chase", clear).run(-1)),
        ("132 soft values from the channel", lambda: link("chase", lambda *_: [1.0]).run(1)),
        ("the same scheme", lambda: join(receivers=HarqReceiver("full-ir"))),
        ("the same scheme", lambda: join(receivers=HarqReceiver("chase", processes=5))),
        ("the same one twice", lambda: join(receivers=2 * [HarqReceiver("chase")])),
        ("numpy Generator", lambda: join(rng=1)),
        ("holds no block", join_a_busy_transmitter),
    ],
)
def test_refusals(cause, call):
    with pytest.raises(HarqError, match=cause):
        call()
