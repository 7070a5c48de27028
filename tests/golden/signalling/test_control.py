"""When a block begins, which band it keeps, and what is refused."""

from itertools import product

import pytest

from harq_golden import SCHEMES, Control, Format, HarqError, VersionController, attempts

LOW, HIGH = Format.hsdsch(800, "qpsk", 2), Format.hsdsch(800, "qpsk", 1)  # 0.43 and 0.86
EDCH = Format(100, "bpsk", 240, channel="edch")


def begins(name, *controls):
    controller = VersionController()
    return [controller.follow(SCHEMES[name], control, frame=0).new_data for control in controls]


def suited(name, size=800):
    if name == "edch-rsn":
        return Format(size, "bpsk", 1920, channel="edch")
    return Format.hsdsch(size, "16qam" if name.startswith("core") else "qpsk", 1)


@pytest.mark.parametrize(
    ("name", "indicators", "values"), [("full-ir", 2, 8), ("cfn-a", 2, 2), ("cfn-sho", 4, 1)]
)
def test_a_changed_indicator_begins_a_block_whatever_the_value(name, indicators, values):
    messages = [Control(LOW, *fields, 0) for fields in product(range(values), range(indicators))]
    for last, now in product(messages, repeat=2):
        assert begins(name, last, now) == [True, last.indicator != now.indicator]


@pytest.mark.parametrize(
    ("names", "rows"),
    [
        (["mimo-rvp", "mimo-baseline"], "N... N... N... N..."),
        (["mimo-rsn", "tdd-rsn", "edch-rsn"], "N... NN.. NNN. NNN."),
    ],
)
def test_which_value_begins_a_block(names, rows):
    """A row for the last value seen, and in it a place for the next."""
    for name, last, now in product(names, range(4), range(4)):
        got = begins(name, Control(suited(name), last, 0, 0), Control(suited(name), now, 0, 0))
        assert got == [True, rows.split()[last][now] == "N"]


@pytest.mark.parametrize("name", SCHEMES)
def test_another_size_and_a_reset_begin_a_block(name):
    first, second = (each.value for each in attempts(name, suited(name), 2))
    start, again = Control(suited(name), first, 0, 0), Control(suited(name), second, 0, 0)
    assert begins(name, start, again) == [True, False]
    assert begins(name, start, again._replace(fmt=suited(name, 801))) == [True, True]
    assert begins(name, again) == [True]


def test_processes_do_not_share_their_memory():
    controls = [Control(LOW, 0, process % 2, process) for process in range(8)]
    assert begins("chase", *controls, *controls) == 8 * [True] + 8 * [False]


@pytest.mark.parametrize(
    ("name", "indicators"),
    [("chase", "0011001100"), ("cfn-sho", "0011223300"), ("tdd-rsn", 10 * "0")],
)
def test_the_indicator_counts_blocks(name, indicators):
    controller = VersionController()
    sent = [
        controller.choose(SCHEMES[name], LOW, new_data=new, process=0, frame=0)
        for new in 5 * [True, False]
    ]
    assert "".join(str(each.control.indicator) for each in sent) == indicators
    assert [each.new_data for each in sent] == 5 * [True, False]


@pytest.mark.parametrize(
    ("name", "formats", "xrvs"),
    [
        ("mimo-rvp", [LOW, HIGH, HIGH, HIGH], [0, 2, 4, 6]),
        ("mimo-rvp", [HIGH, LOW, LOW, LOW], [0, 3, 7, 4]),
        ("mimo-rvp", [HIGH, *3 * [Format.hsdsch(800, "16qam", 1)]], [0, 3, 1, 5]),
        # A rate of 1/2 is low for QPSK and high for 16QAM. The band's index is what is kept.
        (
            "tdd-rsn",
            [Format(200, each, 400, channel="tdd") for each in ("qpsk", *3 * ["16qam"])],
            [0, 6, 2, 1],
        ),
    ],
)
def test_a_block_keeps_its_first_band(name, formats, xrvs):
    sender, follower = VersionController(), VersionController()
    for fmt, xrv in zip(formats, xrvs, strict=True):
        sent = sender.choose(SCHEMES[name], fmt, new_data=False, process=0)
        assert sent.version.xrv(fmt.modulation) == xrv
        assert follower.follow(SCHEMES[name], sent.control) == sent


def test_a_receiver_that_missed_the_start_keeps_the_first_band_it_sees():
    controller = VersionController()
    controls = [Control(HIGH, 1, 0, 0), Control(LOW, 2, 0, 0), Control(LOW, 0, 0, 0)]
    decisions = [controller.follow(SCHEMES["mimo-rsn"], each, frame=0) for each in controls]
    assert [each.band for each in decisions] == [2, 2, 0]


@pytest.mark.parametrize(
    ("name", "fmt", "cause"),
    [
        ("tdd-rsn", Format.hsdsch(800, "64qam", 1), "no table for 64QAM; it is for QPSK and 16QAM"),
        ("mimo-rvp", Format.hsdsch(800, "64qam", 1), "no table for 64QAM"),
        ("core", LOW, "no table for QPSK; it is for 16QAM and 64QAM"),
        ("cfn-a", Format.hsdsch(800, "16qam", 1), "no table for 16QAM; it is for E-DCH and QPSK"),
        ("edch-rsn", LOW, "no table for QPSK; it is for E-DCH"),
        ("full-ir", EDCH, "no table for E-DCH"),
    ],
)
def test_a_scheme_that_does_not_apply_names_the_cause(name, fmt, cause):
    with pytest.raises(HarqError, match=f"the scheme {name} has {cause}"):
        attempts(name, fmt, 4)
    with pytest.raises(HarqError, match=f"the scheme {name} has {cause}"):
        VersionController().choose(SCHEMES[name], fmt, new_data=True, process=0, frame=0)


@pytest.mark.parametrize(
    ("control", "timing", "cause"),
    [
        (Control(LOW, 4, 0, 0), {}, "value must be from 0 to 3"),
        (Control(LOW, 0, 1, 0), {}, "indicator must be from 0 to 0"),
        (Control(LOW, 0, 0, 6), {"processes": 6}, "process must be from 0 to 5"),
        (Control(LOW, 0), {}, "name the process"),
        (Control(LOW, 0, 0, 0), {"frame": 1280}, "TTIN must be from 0 to 1279"),
        (Control(LOW, 0, 0, 0), {"processes": 9}, "processes must be from 1 to 8"),
    ],
)
def test_a_refused_message_changes_nothing(control, timing, cause):
    scheme, controller = SCHEMES["mimo-rsn"], VersionController()
    controller.follow(scheme, Control(LOW, 1, 0, 0), frame=0)
    with pytest.raises(HarqError, match=cause):
        controller.follow(scheme, control, **{"frame": 0} | timing)
    assert controller.follow(scheme, Control(LOW, 1, 0, 0), frame=0).new_data
