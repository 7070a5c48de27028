"""The proposal on joint signalling of redundancy version and constellation."""

import pytest

from harq_golden import SCHEMES, Control, Format, VersionController, attempts, preset

# Tables 1 and 2: s, r and b by Xrv.
XRV = {"16qam": "100 000 111 011 101 102 103 110", "qpsk": "100 000 110 010 120 020 130 030"}
XRV["64qam"] = XRV["16qam"]

# Tables 6 to 8: Xrv and then s, r and b, for transmissions 1 to 8.
SEQUENCES = {
    "full-ir": "0:100 1:000 2:111 3:011 4:101 1:000 7:110 3:011",
    "partial-ir": "0:100 2:111 4:101 7:110 5:102 2:111 6:103 7:110",
    "chase": "0:100 4:101 5:102 6:103 0:100 4:101 5:102 6:103",
}
CHOSEN_FOR_QPSK = {"full-ir": "01234567", "partial-ir": "02460246", "chase": "00000000"}


def srb(version, modulation):
    return f"{version.s}{version.r}{version.b(modulation)}"


def sequence(scheme, fmt, count=8):
    sent = attempts(scheme, fmt, count)
    return [f"{each.value}:{srb(each.version, fmt.modulation)}" for each in sent]


@pytest.mark.parametrize("modulation", XRV)
@pytest.mark.parametrize("name", [*SEQUENCES, "joint-auto"])
@pytest.mark.parametrize("n_data", [3000, 2400, 1200])  # one in each band of joint-auto
def test_a_receiver_follows_any_xrv(name, modulation, n_data):
    fmt = Format(972, modulation, n_data, channel="generic")
    versions = [
        VersionController().follow(SCHEMES[name], Control(fmt, xrv, 0, 0)).version
        for xrv in range(8)
    ]
    assert [srb(version, modulation) for version in versions] == XRV[modulation].split()
    assert {version.r_max for version in versions} == {4 if modulation == "qpsk" else 2}


@pytest.mark.parametrize("modulation", ["16qam", "64qam"])
@pytest.mark.parametrize("name", SEQUENCES)
def test_sequences_repeat_after_eight(name, modulation):
    assert sequence(name, Format.hsdsch(900, modulation, 1), 24) == 3 * SEQUENCES[name].split()


@pytest.mark.parametrize(("name", "xrvs"), CHOSEN_FOR_QPSK.items())
def test_qpsk_sequences(name, xrvs):
    sent = attempts(name, Format.hsdsch(900, "qpsk", 1), 16)
    assert "".join(str(each.value) for each in sent) == 2 * xrvs


@pytest.mark.parametrize(
    ("size", "optimum"),
    [
        (612, ["chase"]),
        (686, ["chase"]),
        (777, ["chase", "partial-ir"]),
        (936, ["chase", "partial-ir", "full-ir"]),
        (1257, ["full-ir"]),
        (1416, ["full-ir"]),
    ],
)
def test_joint_auto_is_optimum_at_the_six_points_of_table_4(size, optimum):
    sent = sequence("joint-auto", preset(f"joint-{size}"))
    assert sent in [SEQUENCES[name].split() for name in optimum]


@pytest.mark.parametrize(
    ("n_data", "name"),
    [
        (9000, "chase"),  # repetition
        (5112, "chase"),
        (5100, "partial-ir"),  # 15 % of 6000 punctured
        (5088, "partial-ir"),
        (3492, "partial-ir"),
        (3480, "full-ir"),  # 42 %
        (3468, "full-ir"),
    ],
)
@pytest.mark.parametrize("modulation", XRV)
@pytest.mark.parametrize(("size", "n_ir"), [(1972, None), (4000, 6000)])
def test_joint_auto_goes_by_the_second_stage_alone(n_data, name, modulation, size, n_ir):
    fmt = Format(size, modulation, n_data, n_ir, "generic")
    assert sequence("joint-auto", fmt) == sequence(name, fmt)
