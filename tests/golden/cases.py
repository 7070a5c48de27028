"""Seeded formats for the model's tests, and their translation for the literal model."""

import random

import numpy as np

import literal
from harq_golden import Format
from literal.chain import EDCH_SEGMENTS, n_tti

BITS_PER_SYMBOL = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6}

LINKS = [
    *(("hsdsch", modulation) for modulation in ("qpsk", "16qam", "64qam")),
    *(("generic", modulation) for modulation in ("qpsk", "16qam", "64qam")),
    *(("tdd", modulation) for modulation in ("qpsk", "16qam")),
    ("edch", "bpsk"),
]


def link(fmt):
    return literal.Link(
        fmt.channel.value, fmt.tb_size, BITS_PER_SYMBOL[fmt.modulation], fmt.n_data, fmt.n_ir
    )


def literal_version(fmt, xrv):
    return literal.chain.version(link(fmt), xrv)


def xrvs(fmt):
    return range(4 if fmt.channel == "edch" else 8)


def random_bits(*shape, seed=0):
    return np.random.default_rng(seed).integers(2, size=shape, dtype=np.uint8)


def noiseless(bits, magnitude=1):
    return magnitude * (1 - 2 * bits.astype(int))


def random_format(rng, channel, modulation, repeats, first_stage):
    """Draw until the two rate-matching stages do what is asked."""
    width = BITS_PER_SYMBOL[modulation]
    while True:
        tb_size = round(2 ** rng.uniform(0, 11.5))
        coded = n_tti(tb_size)
        n_ir = rng.randrange(coded // 3 + 2, coded) if first_stage else None
        if channel == "hsdsch":
            n_data = 480 * width * rng.randint(1, 2)
        elif channel == "edch":
            n_data = rng.choice([size for size in EDCH_SEGMENTS if size < 4000])
        else:
            n_data = width * round(2 ** rng.uniform(0, 10))
        if (n_data > (n_ir or coded)) == repeats:
            return Format(tb_size, modulation, n_data, n_ir, channel)


def random_formats(each, seed=0):
    """`each` formats for every link, punctured and repeated, with the first stage on and off."""
    rng = random.Random(seed)
    return [
        random_format(rng, channel, modulation, repeats, first_stage)
        for channel, modulation in LINKS
        for repeats in (False, True)
        for first_stage in ((False,) if channel in ("edch", "tdd") else (False, True))
        for _ in range(each)
    ]


ONE_OF_EACH_CHANNEL = [
    Format.hsdsch(500, "16qam", 1, 1301),
    Format(7, "64qam", 498, channel="generic"),
    Format(344, "16qam", 1196, channel="tdd"),
    Format(301, "bpsk", 960, channel="edch"),
]
