import pytest

from golden.cases import random_bits
from harq_golden import Format, stages
from literal import coding


def test_geometry_of_every_block_size():
    for tb_size in range(1, 42193):
        fmt = Format(tb_size, "qpsk", 960)
        c, k, fillers = coding.geometry(tb_size + 24)
        found = fmt.code_blocks, fmt.code_block_size, fmt.fillers, fmt.n_tti
        assert found == (c, k, fillers, c * (3 * k + 12)), tb_size


@pytest.mark.parametrize(
    ("tb_size", "c", "k", "fillers"),
    [(7, 1, 40, 9), (5090, 1, 5114, 0), (5091, 2, 2558, 1), (42192, 9, 4691, 3)],
)
def test_fillers_lead_the_first_block(tb_size, c, k, fillers):
    fmt, block = Format(tb_size, "qpsk", 960), random_bits(tb_size + 24)
    blocks = stages.segment(block, fmt)
    assert blocks.shape == (c, k)
    assert blocks.ravel().tolist() == [0] * fillers + block.tolist()
    assert stages.desegment(blocks, fmt).tolist() == block.tolist()
