"""What the model decodes, the RTL's 8 bits decode: at any repetition and any scale."""

import random

import numpy as np
import pytest

import harq_golden as golden
from golden.cases import BITS_PER_SYMBOL, LINKS, random_bits, xrvs
from harq_golden import Format
from harq_sim import decode

on_verilator = pytest.mark.parametrize("simulator", ["verilator"], indirect=True)


def symbols(payload, fmt, xrv):
    return golden.modulate(golden.encode(payload, fmt, xrv), fmt.modulation)


def signs(payload, fmt, xrv):
    return 1 - 2.0 * golden.encode(payload, fmt, xrv)


def demapped(payload, fmt, xrv):
    return golden.demap(symbols(payload, fmt, xrv), fmt.modulation, 1)


def assert_decodes(payload, *arguments, **options):
    decoded = decode(*arguments, **options)
    assert decoded.crc_ok, arguments[1:]
    assert np.array_equal(decoded.payload, payload)


def drawn_format(rng, channel, modulation):
    """From about one to 400 repetitions."""
    tb_size, width = round(2 ** rng.uniform(0, 8)), BITS_PER_SYMBOL[modulation]
    counts = golden.Channel(channel).symbol_counts(golden.Modulation(modulation))
    wanted = 3 * (tb_size + 44) * 2 ** rng.uniform(0, 9) / width
    count = min(counts, key=lambda count: abs(np.log(count / wanted)))
    return Format(tb_size, modulation, count * width, channel=channel)


@on_verilator
@pytest.mark.parametrize("form", [signs, demapped, symbols])
@pytest.mark.parametrize(("channel", "modulation"), LINKS)
def test_clean_input_decodes(simulator, channel, modulation, form):
    rng = random.Random(f"{channel} {modulation} {form.__name__}")
    fmt = drawn_format(rng, channel, modulation)
    payload = random_bits(fmt.tb_size, seed=rng.getrandbits(32))
    versions = [0, *rng.choices(xrvs(fmt), k=rng.randrange(3))]
    sent = [10 ** rng.uniform(-12, 12) * form(payload, fmt, xrv) for xrv in versions]
    assert_decodes(payload, sent, fmt, versions, n0=10 ** rng.uniform(-4, 4), target=simulator)


@pytest.mark.parametrize(
    ("fmt", "versions"),
    [(Format(20, "bpsk", 7680, channel="edch"), [0]), (Format.hsdsch(137, "qpsk", 15), [0, 2])],
    ids=str,
)
def test_sixty_repetitions_decode(simulator, fmt, versions):
    payload = random_bits(fmt.tb_size)
    sent = [4 * signs(payload, fmt, xrv) for xrv in versions]
    assert_decodes(payload, sent, fmt, versions, target=simulator)


@on_verilator
@pytest.mark.parametrize("scale", [5e-324, 1e308])
def test_the_ends_of_floating_point_decode(simulator, scale):
    fmt, payload = Format(20, "bpsk", 7680, channel="edch"), random_bits(20)
    assert_decodes(payload, [scale * signs(payload, fmt, 0)], fmt, [0], target=simulator)


@on_verilator
def test_a_faint_transmission_completes_a_loud_one(simulator):
    fmt, payload = Format(400, "64qam", 420, channel="generic"), random_bits(400)
    loud, faint = 1e3 * demapped(payload, fmt, 1), 1e-3 * demapped(payload, fmt, 0)
    assert not decode([loud], fmt, [1]).crc_ok
    assert_decodes(payload, [loud, faint], fmt, [1, 0], target=simulator)


@on_verilator
@pytest.mark.parametrize("esn0", [-28, -10, 0, 10])
def test_noisy_repetitions_decode(simulator, esn0):
    """At -28 dB, 400 repetitions make -2 dB for each coded bit."""
    fmt, payload, n0 = (
        Format(20, "bpsk", 57600, channel="edch"),
        random_bits(20),
        10 ** (-esn0 / 10),
    )
    received = golden.awgn(symbols(payload, fmt, 0), n0, np.random.default_rng(1))
    for form in received, golden.demap(received, "bpsk", n0):
        assert_decodes(payload, [form], fmt, [0], n0=n0, target=simulator)
