"""The presets, against the figures that their sources print."""

import pytest

from harq_golden import PRESETS, SCHEDULES, XRV_ORDERS, HarqError, preset
from harq_golden.formats.presets import STANDARD_PRESETS


def family(study):
    return [fmt for name, fmt in PRESETS.items() if name.startswith(study)]


def test_the_standard_formats_come_first():
    assert list(PRESETS.items())[:7] == list(STANDARD_PRESETS.items())
    assert [
        (name, fmt.tb_size, fmt.modulation, fmt.symbols / 480, fmt.n_ir, XRV_ORDERS.get(name))
        for name, fmt in STANDARD_PRESETS.items()
    ] == [
        ("hset1-qpsk", 3202, "qpsk", 5, 9600, (0, 2, 5, 6)),
        ("hset1-16qam", 4664, "16qam", 4, 9600, (6, 2, 1, 5)),
        ("hset4", 3202, "qpsk", 5, 7200, (0, 2, 5, 6)),
        ("hset6-qpsk", 6438, "qpsk", 10, 19200, (0, 2, 5, 6)),
        ("hset6-16qam", 9377, "16qam", 8, 19200, (6, 2, 1, 5)),
        ("cat10-peak", 27952, "16qam", 15, 28800, None),
        ("cat14-peak", 42192, "64qam", 15, 43200, None),
    ]


def test_core_information_bits_are_the_turbo_block():
    formats = [preset(f"core-mcs{mcs}") for mcs in (5, 6, 7)]
    assert [(fmt.channel, fmt.modulation, fmt.code_block_size, fmt.n_data) for fmt in formats] == [
        ("generic", "16qam", 800, 1600),
        ("generic", "16qam", 1200, 1600),
        ("generic", "64qam", 1800, 2400),
    ]


def test_joint_code_rates_and_puncturing_rates():
    formats = family("joint")
    assert {(fmt.channel, fmt.modulation, fmt.n_data) for fmt in formats} == {
        ("hsdsch", "16qam", 1920)
    }
    rates = [round(fmt.code_block_size / 1920, 3) for fmt in formats]
    assert rates == [0.331, 0.370, 0.417, 0.500, 0.667, 0.750]
    punctured = [100 * (1 - 1920 / fmt.n_buffer) for fmt in formats]
    assert punctured == pytest.approx([0, 10, 20, 33, 50, 56], abs=0.7)


def test_mimo_systematic_lengths():
    assert [(fmt.channel, fmt.modulation, fmt.n_data, fmt.n_sys) for fmt in family("mimo")] == [
        *(("hsdsch", "qpsk", 1920, n_sys) for n_sys in (784, 976, 1296, 1416, 1616)),
        *(("hsdsch", "16qam", 3840, n_sys) for n_sys in (1552, 1936, 2576, 2818, 3216)),
    ]


@pytest.mark.parametrize(
    ("size", "rate", "modulation"),
    [
        (1961, 0.9285, "qpsk"),
        (1160, 0.54924, "qpsk"),
        (732, 0.34659, "qpsk"),
        (4037, 0.9557, "16qam"),
        (2388, 0.5653, "16qam"),
        (1412, 0.3343, "16qam"),
        (68, 0.3434, "qpsk"),
        (166, 0.8384, "qpsk"),
        (142, 0.3586, "16qam"),
        (344, 0.8687, "16qam"),
    ],
)
def test_tdd_code_rates(size, rate, modulation):
    fmt = preset(f"tdd-{size}")
    assert (fmt.channel, fmt.tb_size, fmt.modulation) == ("tdd", size, modulation)
    assert size / fmt.n_data == pytest.approx(rate, abs=5e-5)


def test_no_name_is_shadowed():
    assert len(PRESETS) == 7 + 4 + 3 + 6 + 10 + 10
    assert [preset(name) for name in PRESETS] == list(PRESETS.values())


@pytest.mark.parametrize(
    ("name", "ending"),
    [
        ("hset9", "cat14-peak, core-*, joint-*, mimo-*, tdd-*"),
        ("CORE", "choose from core-mcs5, core-mcs6, core-mcs7"),
        ("tdd-69", "tdd-68, tdd-166, tdd-142, tdd-344"),
    ],
)
def test_an_unknown_name_gets_a_short_list(name, ending):
    with pytest.raises(HarqError, match="unknown preset") as error:
        preset(name)
    assert str(error.value).endswith(ending)
    assert len(str(error.value)) < 200


def test_the_peak_rate_of_each_h_set():
    """TS 25.101 §A.7.1, in kbit/s. A process comes round every 12 ms."""
    peaks = {name: preset(name).tb_size * n / 12 for name, (n, _) in SCHEDULES.items()}
    assert peaks == pytest.approx(
        {
            **{"hset1-qpsk": 534, "hset2-qpsk": 801, "hset3-qpsk": 1601, "hset4": 534},
            **{"hset1-16qam": 777, "hset2-16qam": 1166, "hset3-16qam": 2332},
            **{"hset6-qpsk": 3219, "hset6-16qam": 4689},
        },
        abs=0.5,
    )
    assert [SCHEDULES[f"hset{n}-qpsk"].inter_tti for n in (1, 2, 3, 6)] == [3, 2, 1, 1]
    assert XRV_ORDERS["hset3-16qam"] == (6, 2, 1, 5)
