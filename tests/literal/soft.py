"""Soft values back along the chain, and the buffer that adds them up."""

from literal import chain, coding


def to_collected_order(llrs, link, version):
    """Undo rearrangement, interleaving and TDD's late scrambling."""
    interleaved = [None] * link.n_data
    for start in range(0, link.n_data, len(version.pattern)):
        for place, entry in enumerate(version.pattern):
            llr = llrs[start + place]
            interleaved[start + abs(entry) - 1] = -llr if entry < 0 else llr

    collected = [None] * link.n_data
    for llr, index in zip(interleaved, chain.interleave(link, range(link.n_data)), strict=True):
        collected[index] = llr

    if link.channel == "tdd":
        flips = coding.scramble([0] * link.n_data)
        return [-llr if flip else llr for llr, flip in zip(collected, flips, strict=True)]
    return collected


class SoftBuffer:
    """One HARQ process. With a `limit`, each single addition saturates at ±limit."""

    def __init__(self, link, limit=None):
        self.limit = limit
        self.n_tti = chain.n_tti(link.tb_size)
        self.cells = {index: 0 for stream in chain.stored_streams(link) for index in stream}

    def add(self, collected_llrs, link, version):
        for llr, index in zip(collected_llrs, chain.collected_sources(link, version), strict=True):
            total = self.cells[index] + llr
            if self.limit is not None:
                total = max(-self.limit, min(self.limit, total))
            self.cells[index] = total

    def read_out(self):
        """One value for each coded bit, with 0 where the first stage left no cell."""
        return [self.cells.get(index, 0) for index in range(self.n_tti)]
