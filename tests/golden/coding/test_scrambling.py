from golden.cases import noiseless, random_bits
from harq_golden import stages
from literal import coding


def test_the_longest_sequence():
    bits = random_bits(57600)
    assert stages.scramble(bits).tolist() == coding.scramble(bits.tolist())


def test_soft_values_turn_where_bits_do():
    bits = random_bits(999)
    assert (stages.descramble_soft(noiseless(stages.scramble(bits))) == noiseless(bits)).all()
