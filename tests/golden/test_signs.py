"""Values without a sign all say 0, and on the uplink a block of zeros has a good CRC."""

import numpy as np
import pytest

from golden.cases import ONE_OF_EACH_CHANNEL, noiseless, random_bits
from harq_golden import FixedPoint, Format, HarqError, SoftBuffer, decode, encode, stages
from harq_golden.fast import decode_compiled, decode_integer

PUNCTURED, REPEATED = (Format(100, "bpsk", n_data, channel="edch") for n_data in (240, 960))
PAYLOAD = random_bits(100)

UNSIGNED = {
    "uint8 bits": lambda bits: bits,
    "bool bits": lambda bits: bits == 1,
    "a list of bits": lambda bits: bits.tolist(),
    "float bits": lambda bits: 1.0 - bits,
    "wrapped": lambda bits: 1 - 2 * bits,
    "wrapped, then float": lambda bits: (1 - 2 * bits) / 8,
    "offset binary": lambda bits: 32 + noiseless(bits, 20),
}
NOISY = {
    "noisy offset": lambda bits: 32 + with_noise(bits, 0.7),
    "likelihood ratios": lambda bits: np.exp(4 * with_noise(bits, 0.5)),
    "probabilities": lambda bits: 1 / (1 + np.exp(with_noise(bits, 0.7))),
}

each_decoder = pytest.mark.parametrize("decoder", [decode, decode_integer, decode_compiled])


def each_of(forms):
    return pytest.mark.parametrize("form", forms.values(), ids=forms)


def with_noise(bits, deviation):
    return noiseless(bits) + np.random.default_rng(1).normal(0, deviation, bits.shape)


def combined(transmissions, fmt, fixed_point=None, **options):
    buffer = SoftBuffer(fixed_point)
    for xrv, llrs in enumerate(transmissions):
        buffer.combine(llrs, fmt, xrv, **options)
    return buffer.read()


@each_of(UNSIGNED | NOISY)
@each_decoder
def test_every_decoder_refuses(decoder, form):
    with pytest.raises(HarqError, match="signed"):
        decoder(form(encode(PAYLOAD, REPEATED, 0, "coded")), REPEATED)


@each_decoder
def test_bits_that_are_no_codeword_are_refused_within_a_batch(decoder):
    bits = random_bits(2, PUNCTURED.n_tti)
    with pytest.raises(HarqError, match="none is negative"):
        decoder([noiseless(bits[0]), bits[1]], PUNCTURED)


@each_of(UNSIGNED | NOISY)
@pytest.mark.parametrize("fmt", [PUNCTURED, REPEATED, ONE_OF_EACH_CHANNEL[2]], ids=str)
def test_the_soft_buffer_refuses_and_keeps_what_it_holds(fmt, form):
    bits, buffer = encode(random_bits(fmt.tb_size), fmt, 0), SoftBuffer()
    buffer.combine(noiseless(bits), fmt, 0)
    with pytest.raises(HarqError, match="signed"):
        buffer.combine(form(bits), fmt, 0)
    assert np.array_equal(buffer.read(), combined([noiseless(bits)], fmt))


def test_offset_binary_too_noisy_to_decode_is_refused():
    llrs = np.rint(128 + with_noise(encode(PAYLOAD, PUNCTURED, 0), 20))
    with pytest.raises(HarqError, match="none is negative"):
        combined([llrs], PUNCTURED)


@pytest.mark.parametrize(("fixed_point", "middle"), [(None, 127.5), (FixedPoint(), 64)])
def test_offset_values_that_decode_only_with_others_are_refused(fixed_point, middle):
    fmt = Format(1000, "bpsk", 960, channel="edch")
    llrs = middle + noiseless(encode(random_bits(1000), fmt, 0), 30)
    with pytest.raises(HarqError, match="none is negative"):
        combined([llrs], fmt, fixed_point)


@each_of(UNSIGNED)
def test_fixed_point_and_the_single_stage_refuse(form):
    with pytest.raises(HarqError, match=r"signed|whole numbers"):
        combined([form(encode(PAYLOAD, REPEATED, 0))], REPEATED, FixedPoint())
    with pytest.raises(HarqError, match=r"1 - 2\.0 \* bits"):
        stages.turbo_decode(form(stages.turbo_encode(PAYLOAD)))


def test_wrapped_bits_are_not_quantised():
    with pytest.raises(HarqError, match="but are uint8"):
        FixedPoint().quantise(1 - 2 * PAYLOAD)


@each_decoder
@pytest.mark.parametrize(
    "fmt", [PUNCTURED, REPEATED, Format(200, "bpsk", 240, channel="edch")], ids=str
)
def test_signed_llrs_of_a_block_of_zeros_decode(decoder, fmt):
    zeros = np.zeros(fmt.n_data, np.uint8)
    strong = 10 * with_noise(zeros, 0.2)
    assert strong.min() > 0
    buffers = [
        combined([noiseless(zeros)], fmt),
        combined([noiseless(zeros)] * 2, fmt),
        combined([noiseless(zeros, 4).astype(np.int8)], fmt),
        combined([strong], fmt),
        combined([strong.round()], fmt, signed=True),
        combined([strong.round()], fmt, FixedPoint()),
        np.ones(fmt.n_tti),
    ]
    decoded = decoder(buffers, fmt)
    assert decoded.crc_ok.all()
    assert not decoded.payload.any()
