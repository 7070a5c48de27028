"""The soft buffer against the literal one, and whole blocks through the loop."""

import numpy as np
import pytest

import literal
from golden.cases import (
    ONE_OF_EACH_CHANNEL,
    link,
    literal_version,
    noiseless,
    random_bits,
    random_formats,
    xrvs,
)
from harq_golden import (
    PRESETS,
    FixedPoint,
    Format,
    SoftBuffer,
    Version,
    awgn,
    decode,
    demap,
    encode,
    modulate,
)
from literal.soft import to_collected_order


def assert_equal_buffers(transmissions, soft_width):
    """Soft values span their whole range, so saturation is common and its order matters."""
    rng = np.random.default_rng(1)
    half = 2 ** (soft_width - 1) if soft_width else None
    buffer = SoftBuffer(FixedPoint(soft_width=soft_width) if half else None)
    expected = literal.SoftBuffer(link(transmissions[0][0]), half - 1 if half else None)
    for fmt, xrv in transmissions:
        llrs = rng.integers(-half, half, fmt.n_data) if half else rng.normal(0, 99, fmt.n_data)
        form = link(fmt), literal_version(fmt, xrv)
        buffer.combine(llrs, fmt, xrv)
        expected.add(to_collected_order(llrs.tolist(), *form), *form)
        np.testing.assert_array_equal(buffer.read(), expected.read_out(), f"{fmt}, Xrv {xrv}")


@pytest.mark.parametrize("soft_width", [None, 3, 8])
@pytest.mark.parametrize("fmt", random_formats(1, seed=1), ids=str)
def test_combining_every_version(fmt, soft_width):
    assert_equal_buffers([(fmt, xrv) for xrv in xrvs(fmt)], soft_width)


@pytest.mark.parametrize("soft_width", [None, 6])
def test_combining_while_modulation_and_codes_change(soft_width):
    ways = [("qpsk", 1, 0), ("16qam", 2, 3), ("64qam", 3, 5), ("qpsk", 15, 7)]
    transmissions = [(Format.hsdsch(2500, name, codes, 6001), xrv) for name, codes, xrv in ways]
    assert_equal_buffers(transmissions, soft_width)


def test_a_block_decodes_across_modulations_and_codes():
    payload, buffer, passed = random_bits(2500), SoftBuffer(), []
    # Each of these sends fewer bits than the payload has, so none decodes alone.
    for modulation, codes, xrv in [("qpsk", 2, 0), ("16qam", 1, 1), ("qpsk", 1, 6)]:
        fmt = Format.hsdsch(2500, modulation, codes, 6001)
        buffer.combine(noiseless(encode(payload, fmt, xrv)), fmt, xrv)
        decoded = decode(buffer.read(), fmt)
        passed.append(decoded.crc_ok)
    assert not passed[0]
    assert passed[-1]
    np.testing.assert_array_equal(decoded.payload, payload)


def test_a_block_fails_alone_and_passes_after_combining():
    # 1.7 bits a symbol exceed the capacity at 3 dB, which is 1.58.
    fmt, n0, rng = Format.hsdsch(816, "16qam", 1), 10**-0.3, np.random.default_rng(2)
    payload, buffer, passed = random_bits(8, 816), SoftBuffer(), []
    for xrv in (6, 2, 1):
        received = awgn(modulate(encode(payload, fmt, xrv), "16qam"), n0, rng)
        buffer.combine(demap(received, "16qam", n0), fmt, xrv)
        decoded = decode(buffer.read(), fmt)
        passed.append(decoded.crc_ok)
    assert not passed[0].any()
    assert passed[-1].all()
    np.testing.assert_array_equal(decoded.payload, payload)


@pytest.mark.parametrize("fmt", [*PRESETS.values(), *ONE_OF_EACH_CHANNEL], ids=str)
def test_the_fixed_point_loop_returns_the_payload(fmt):
    fixed, payload = FixedPoint(), random_bits(fmt.tb_size)
    samples = fixed.modulate(encode(payload, fmt, 2), fmt.modulation)
    buffer = SoftBuffer(fixed)
    buffer.combine(fixed.demap(samples, fmt.modulation, fixed.gain(fmt.modulation, 1e-3)), fmt, 2)
    decoded = decode(buffer.read(), fmt)
    assert decoded.crc_ok
    np.testing.assert_array_equal(decoded.payload, payload)


def test_a_constellation_without_an_xrv_is_undone():
    fmt, payload = Format(76, "64qam", 312, channel="generic"), random_bits(76)  # N_data = N_TTI
    version = Version(1, 0, 2, (3, -1, -2))
    buffer = SoftBuffer()
    buffer.combine(noiseless(encode(payload, fmt, version)), fmt, version)
    np.testing.assert_array_equal(buffer.read(), noiseless(encode(payload, fmt, 0, "coded")))


def test_fillers_are_zeros_whatever_was_received():
    fmt, payload = Format(1, "bpsk", 240, channel="edch"), [[0], [1]]
    coded = noiseless(encode(payload, fmt, 0, "coded"))
    coded[:, : 3 * 15 : 3] = -100
    decoded = decode(coded, fmt)
    assert decoded.crc_ok.all()
    assert decoded.payload.tolist() == payload


def test_early_stopping_keeps_the_first_decisions_that_pass():
    fmt, payload = Format(16, "bpsk", 240, channel="edch"), random_bits(1000, 16)
    coded = noiseless(encode(payload, fmt, 0, "coded"))
    llrs = coded + np.random.default_rng(1).normal(0, 1.2, coded.shape)
    after = np.array(
        [decode(llrs, fmt, iterations=n + 1, early_stop=False).crc_ok for n in range(8)]
    )
    ever = after.any(axis=0)
    assert (ever & ~after[-1]).any(), "some block must pass and then drift away"
    decoded = decode(llrs, fmt)
    np.testing.assert_array_equal(decoded.crc_ok, ever)
    np.testing.assert_array_equal(decoded.payload[ever], payload[ever])
