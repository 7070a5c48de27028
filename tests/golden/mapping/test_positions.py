"""Each stage alone moves positions, not bits, so that no wrong pick can hide by chance."""

import numpy as np
import pytest

from golden.cases import link, literal_version, random_formats, xrvs
from harq_golden import Format, stages
from literal import chain, mapping

each_format = pytest.mark.parametrize("fmt", random_formats(3, seed=2), ids=str)


@each_format
def test_rate_matching_and_collection(fmt):
    stored = chain.stored_streams(link(fmt))
    buffer = stages.first_rate_match(np.arange(fmt.n_tti), fmt)
    assert buffer.tolist() == stored[0] + stored[1] + stored[2]
    assert list(fmt.stream_lengths) == [len(stream) for stream in stored]
    for xrv in xrvs(fmt):
        version = literal_version(fmt, xrv)
        sent = stages.second_rate_match(buffer, fmt, xrv)
        expected = mapping.second_stage(stored, fmt.n_data, version.s, version.r, version.r_max)
        assert [stream.tolist() for stream in sent] == expected
        collected = stages.collect(sent, fmt, xrv)
        assert collected.tolist() == chain.collected_sources(link(fmt), version)


@each_format
def test_interleaving_and_its_inverse(fmt):
    positions = list(range(fmt.n_data))
    interleaved = chain.interleave(link(fmt), positions)
    assert stages.interleave(positions, fmt).tolist() == interleaved
    assert stages.deinterleave(interleaved, fmt).tolist() == positions


def test_every_amount_of_padding():
    for symbols in range(1, 62):
        for modulation, width in (("qpsk", 2), ("16qam", 4)):
            fmt = Format(1, modulation, symbols * width, channel="tdd")
            expected = chain.interleave(link(fmt), range(fmt.n_data))
            assert stages.interleave(range(fmt.n_data), fmt).tolist() == expected


def test_saturation_follows_every_addition():
    fmt = Format(16, "qpsk", 396, channel="generic")  # every bit three times
    sources = chain.collected_sources(link(fmt), literal_version(fmt, 0))
    collected = np.zeros(396, int)
    collected[np.equal(sources, 0)] = 100, 100, -100
    buffer = stages.soft_combine(np.zeros(132, int), collected, fmt, 0, limit=127)
    assert buffer.tolist() == [27] + [0] * 131
