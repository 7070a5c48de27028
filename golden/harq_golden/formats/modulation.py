"""The modulations of TS 25.213 §5.1."""

from functools import cached_property

from .names import Named


class Modulation(Named):
    """BPSK is E-DCH's, and no other channel has it."""

    BPSK = "bpsk"
    QPSK = "qpsk"
    QAM16 = "16qam"
    QAM64 = "64qam"

    @property
    def levels(self) -> tuple[int, ...]:
        """The level of one axis, indexed by its bits with the first one highest."""
        return _LEVELS[self]

    @property
    def axes(self) -> int:
        return 1 if self is Modulation.BPSK else 2

    @property
    def bits_per_axis(self) -> int:
        return len(self.levels).bit_length() - 1

    @cached_property
    def bits_per_symbol(self) -> int:
        return self.axes * self.bits_per_axis

    @property
    def pairs(self) -> int:
        """The (i, q) bit pairs in a symbol."""
        return self.bits_per_symbol // 2

    @property
    def energy(self) -> int:
        """The mean energy of a symbol built from `levels`."""
        return self.axes * sum(level**2 for level in self.levels) // len(self.levels)


_LEVELS = {
    Modulation.BPSK: (1, -1),
    Modulation.QPSK: (1, -1),
    Modulation.QAM16: (1, 3, -1, -3),
    Modulation.QAM64: (3, 1, 5, 7, -3, -1, -5, -7),
}
