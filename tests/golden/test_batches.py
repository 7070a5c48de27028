"""Leading axes are a batch: each entry comes out as it would alone, and inputs stay intact."""

import numpy as np
import pytest

from golden.cases import ONE_OF_EACH_CHANNEL, noiseless, random_bits
from harq_golden import FixedPoint, Format, SoftBuffer, decode, demap, encode, modulate, stages

BATCH = (2, 3)
FIXED = FixedPoint()

each_channel = pytest.mark.parametrize("fmt", ONE_OF_EACH_CHANNEL, ids=str)


def bits(*shape):
    return random_bits(*BATCH, *shape)


def soft(*shape):
    return np.random.default_rng(0).integers(-128, 128, (*BATCH, *shape))


def combined(llrs, fmt, fixed_point):
    buffer = SoftBuffer(fixed_point)
    for xrv in (0, 3):
        buffer.combine(llrs, fmt, xrv)
    return buffer.read()


def calls(fmt):
    """By name: a function of one array, and a batch of such arrays."""
    k, name = fmt.code_block_size, fmt.modulation
    blocks = stages.attach_crc(bits(fmt.tb_size))
    blocks[0, 1, 0] ^= 1
    symbols = (soft(20) + 1j * soft(20)[..., ::-1]) / 99

    def streams(buffer):
        return stages.second_rate_match(buffer, fmt, 3)

    return {
        "attach_crc": (stages.attach_crc, bits(fmt.tb_size)),
        "check_crc": (stages.check_crc, blocks),
        "scramble": (stages.scramble, bits(99)),
        "descramble_soft": (stages.descramble_soft, soft(99)),
        "segment": (lambda x: stages.segment(x, fmt), blocks),
        "desegment": (lambda x: stages.desegment(x, fmt), soft(fmt.code_blocks, k)),
        "turbo_encode": (stages.turbo_encode, bits(k)),
        "turbo_decode": (lambda x: stages.turbo_decode(x, iterations=2), soft(132)),
        "first_rate_match": (lambda x: stages.first_rate_match(x, fmt), bits(fmt.n_tti)),
        "first_rate_dematch": (lambda x: stages.first_rate_dematch(x, fmt), soft(fmt.n_buffer)),
        "second_rate_match": (lambda x: np.concatenate(streams(x), -1), bits(fmt.n_buffer)),
        "collect": (lambda x: stages.collect(streams(x), fmt, 3), bits(fmt.n_buffer)),
        "soft_combine": (
            lambda x: stages.soft_combine(x[..., fmt.n_data :], x[..., : fmt.n_data], fmt, 3, 127),
            soft(fmt.n_data + fmt.n_buffer),
        ),
        "interleave": (lambda x: stages.interleave(x, fmt), bits(fmt.n_data)),
        "deinterleave": (lambda x: stages.deinterleave(x, fmt), soft(fmt.n_data)),
        "rearrange": (lambda x: stages.rearrange(x, fmt, 3), bits(fmt.n_data)),
        "undo_rearrangement": (lambda x: stages.undo_rearrangement(x, fmt, 3), soft(fmt.n_data)),
        "encode": (lambda x: encode(x, fmt, 3), bits(fmt.tb_size)),
        "modulate": (lambda x: modulate(x, name), bits(24)),
        "max-log demap": (lambda x: demap(x, name, 0.5), symbols),
        "exact demap": (lambda x: demap(x, name, 0.5, algorithm="exact"), symbols),
        "fixed modulate": (lambda x: FIXED.modulate(x, name), bits(24)),
        "fixed sample": (lambda x: FIXED.sample(x, name), symbols),
        "fixed demap": (lambda x: FIXED.demap(x, name, 900), soft(20, 2)),
        "fixed quantise": (FIXED.quantise, soft(20) / 7),
        "floating buffer": (lambda x: combined(x, fmt, None), soft(fmt.n_data) / 7),
        "fixed buffer": (lambda x: combined(x, fmt, FIXED), soft(fmt.n_data)),
    }


def test_no_stage_is_left_out():
    assert set(stages.__all__) - set(calls(ONE_OF_EACH_CHANNEL[0])) == {"turbo_interleaver"}


@each_channel
def test_a_batch_equals_single_calls(fmt):
    for name, (call, batch) in calls(fmt).items():
        batch.flags.writeable = False
        together = call(batch)
        for index in np.ndindex(BATCH):
            np.testing.assert_allclose(together[index], call(batch[index]), 1e-12, err_msg=name)


@each_channel
def test_an_empty_batch_gives_an_empty_batch(fmt):
    for name, (call, batch) in calls(fmt).items():
        assert call(batch[:0]).shape == (0, *call(batch).shape[1:]), name


@pytest.mark.parametrize("tb_size", [7, 5091])
def test_blocks_of_a_batch_pass_and_fail_apart(tb_size):
    fmt = Format.hsdsch(tb_size, "qpsk", 1)
    coded = noiseless(encode(random_bits(3, tb_size), fmt, 0, "coded"))
    llrs = coded + np.random.default_rng(0).normal(size=coded.shape) * [[0], [0.7], [9]]
    together = decode(llrs, fmt, iterations=3)
    assert together.crc_ok.tolist() == [True, True, False]
    for alone, payload in zip(llrs, together.payload, strict=True):
        np.testing.assert_array_equal(decode(alone, fmt, iterations=3).payload, payload)
