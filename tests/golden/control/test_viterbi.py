"""Both Viterbi decoders against trying every word, on values so small that ties are common."""

import numpy as np
import pytest

from harq_golden.control.convolutional import PuncturedCode, viterbi
from harq_golden.control.hs_scch import PART1_CODE, PART2_CODE
from harq_golden.fast import viterbi_compiled
from literal import control as literal

# With 11 bits, paths also meet before the tail.
LONGER = PuncturedCode(11, (0, 5, 30, 56))


@pytest.mark.parametrize("decoder", [viterbi, viterbi_compiled])
@pytest.mark.parametrize(
    ("code", "dropped", "zeros"),
    [
        (PART1_CODE, literal.DROPPED_1, ()),
        (LONGER, [1, 6, 31, 57], ()),
        (LONGER, [1, 6, 31, 57], (9,)),
    ],
)
def test_the_likeliest_word_wins_and_of_equals_the_least_read_backwards(
    decoder, code, dropped, zeros
):
    words = [literal.binary(value, code.length)[::-1] for value in range(2**code.length)]
    words = [word for word in words if not any(word[place] for place in zeros)]
    signs = 1 - 2 * np.array([literal.convolve(word, literal.THIRD, dropped) for word in words])
    llrs = np.random.default_rng(1).integers(-1, 2, (300, signs.shape[1]))
    llrs[:50, 0] = 2**20 - 1
    scores = llrs @ signs.T
    assert ((scores == scores.max(axis=1, keepdims=True)).sum(axis=1) > 1).sum() > 50
    assert code.decode(llrs, decoder, zeros).tolist() == [words[n] for n in scores.argmax(axis=1)]


@pytest.mark.parametrize("largest", [1, 31, 2**20 - 1])
def test_the_two_agree_on_part_2(largest):
    rng = np.random.default_rng(largest)
    llrs = rng.integers(-largest, largest + 1, (200, 80))
    llrs[:20] = largest * np.sign(llrs[:20])
    assert np.array_equal(
        PART2_CODE.decode(llrs, viterbi), PART2_CODE.decode(llrs, viterbi_compiled)
    )
