"""The decoder against an enumeration of code words, and against the Shannon limit."""

from itertools import product

import numpy as np
import pytest

from golden.cases import noiseless, random_bits
from harq_golden import Algorithm, stages
from literal import coding
from literal.symbols import log_sum, ratios

K = 40
FREE = [0, 5, 6, 17, 23, 31, 38, 39]


def enumerated(llrs, block, iterations, total, scale):
    """Turbo decoding with no trellis, where only the FREE bits of `block` are in doubt."""
    first, second = {}, {}  # what each encoder's parity and tail say of each candidate
    for guess in product((0, 1), repeat=len(FREE)):
        candidate = block.copy()
        candidate[FREE] = guess
        terms = noiseless(np.array(coding.turbo_encode(candidate.tolist()))) * llrs / 2
        first[guess] = terms[1 : 3 * K : 3].sum() + terms[3 * K : 3 * K + 6].sum()
        second[guess] = terms[2 : 3 * K : 3].sum() + terms[3 * K + 6 :].sum()

    systematic, prior = llrs[: 3 * K : 3][FREE], 0
    for evidence in [first, second] * iterations:
        known = systematic + prior
        likelihoods = {g: e + (0.5 - np.array(g)) @ known for g, e in evidence.items()}
        posterior = np.array(ratios(likelihoods, total))
        prior = scale * (posterior - known)
    return posterior


@pytest.mark.parametrize(("algorithm", "total"), [("max-log", max), ("exact", log_sum)])
@pytest.mark.parametrize(("iterations", "scale"), [(1, 1), (4, 1), (3, 0.7)])
@pytest.mark.parametrize("seed", range(3))
def test_posteriors_equal_an_enumeration(algorithm, total, iterations, scale, seed):
    block = random_bits(K, seed=seed)
    llrs = np.random.default_rng(seed).normal(size=3 * K + 12)
    certain = np.setdiff1d(range(K), FREE)
    llrs[3 * certain] = noiseless(block[certain], 1e4)
    np.testing.assert_allclose(
        stages.turbo_decode(
            llrs, iterations=iterations, algorithm=algorithm, extrinsic_scale=scale
        )[FREE],
        enumerated(llrs, block, iterations, total, scale),
        atol=1e-7,
    )


def wrong_bits(ebn0_db, algorithm, iterations=8):
    """For each of 12 blocks of 1000 bits, sent as BPSK at rate 1/3."""
    blocks, variance = random_bits(12, 1000), 1.5 / 10 ** (ebn0_db / 10)
    sent = noiseless(stages.turbo_encode(blocks))
    received = sent + np.random.default_rng(1).normal(0, variance**0.5, sent.shape)
    posterior = stages.turbo_decode(
        2 * received / variance, iterations=iterations, algorithm=algorithm
    )
    return ((posterior < 0) != blocks).sum(axis=-1)


@pytest.mark.parametrize("algorithm", Algorithm)
def test_the_waterfall_lies_within_2_db_of_the_shannon_limit(algorithm):
    limit = -0.5  # of binary signalling at rate 1/3
    assert wrong_bits(limit - 0.5, algorithm).all()
    assert not wrong_bits(limit + 2, algorithm).any()
    assert wrong_bits(limit + 2, algorithm, iterations=1).any()


def test_log_map_beats_max_log():
    assert wrong_bits(0.4, "exact").sum() < wrong_bits(0.4, "max-log").sum()
