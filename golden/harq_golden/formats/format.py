"""The transport format: every size of a transmission, validated once."""

from dataclasses import dataclass
from typing import Self

from ..errors import HarqError, whole_number
from .channel import MAX_CODES, MAX_N_DATA, SYMBOLS_PER_CODE, Channel
from .modulation import Modulation

MAX_TB_SIZE = 42192
MAX_N_IR = 2**20 - 1
CRC_BITS = 24
MIN_CODE_BLOCK = 40
MAX_CODE_BLOCK = 5114
TAIL_TRIPLES = 4


@dataclass(frozen=True, init=False)
class Format:
    """A legal transport format. Names may be given as strings.

    `tb_size` is the payload in bits, `n_data` the channel bits of one TTI, and `n_ir` the soft
    buffer of one HARQ process, or None for a transparent first rate matching.
    """

    tb_size: int
    modulation: Modulation
    n_data: int
    n_ir: int | None
    channel: Channel

    def __init__(
        self,
        tb_size: int,
        modulation: Modulation | str,
        n_data: int,
        n_ir: int | None = None,
        channel: Channel | str = Channel.HSDSCH,
    ) -> None:
        vars(self).update(
            tb_size=whole_number("the block size", tb_size, 1, MAX_TB_SIZE),
            modulation=Modulation(modulation),
            n_data=whole_number("N_data", n_data, 1, MAX_N_DATA),
            n_ir=None if n_ir is None else whole_number("N_IR", n_ir, 1, MAX_N_IR),
            channel=Channel(channel),
        )
        self._check_link()
        self._check_buffer()

    @classmethod
    def hsdsch(
        cls, tb_size: int, modulation: Modulation | str, codes: int, n_ir: int | None = None
    ) -> Self:
        """An HS-DSCH format on `codes` channelisation codes."""
        symbols = whole_number("the number of codes", codes, 1, MAX_CODES) * SYMBOLS_PER_CODE
        return cls(tb_size, modulation, symbols * Modulation(modulation).bits_per_symbol, n_ir)

    @property
    def symbols(self) -> int:
        return self.n_data // self.modulation.bits_per_symbol

    @property
    def code_blocks(self) -> int:
        """C of TS 25.212 §4.2.2.2."""
        return -(-(self.tb_size + CRC_BITS) // MAX_CODE_BLOCK)

    @property
    def code_block_size(self) -> int:
        """K of TS 25.212 §4.2.2.2."""
        return max(MIN_CODE_BLOCK, -(-(self.tb_size + CRC_BITS) // self.code_blocks))

    @property
    def fillers(self) -> int:
        return self.code_blocks * self.code_block_size - self.tb_size - CRC_BITS

    @property
    def n_sys(self) -> int:
        """The length of each coded stream, tail included."""
        return self.code_blocks * (self.code_block_size + TAIL_TRIPLES)

    @property
    def n_tti(self) -> int:
        """The number of coded bits."""
        return 3 * self.n_sys

    @property
    def n_buffer(self) -> int:
        """The bits that pass the first rate matching: min(N_IR, N_TTI)."""
        return min(self.n_ir or self.n_tti, self.n_tti)

    @property
    def stream_lengths(self) -> tuple[int, int, int]:
        """N_sys, N_p1 and N_p2 after the first rate matching."""
        parity = self.n_buffer - self.n_sys
        return self.n_sys, parity // 2, parity - parity // 2

    @property
    def repeats(self) -> bool:
        """Whether the second rate matching repeats bits; otherwise it punctures."""
        return self.n_data > self.n_buffer

    def __str__(self) -> str:
        n_ir = "" if self.n_ir is None else f", N_IR {self.n_ir}"
        return f"{self.channel} {self.modulation}, block {self.tb_size}, N_data {self.n_data}{n_ir}"

    def _check_link(self) -> None:
        if self.modulation not in self.channel.modulations:
            choices = " or ".join(self.channel.modulations)
            raise HarqError(f"{self.channel} uses {choices}, not {self.modulation}")
        width = self.modulation.bits_per_symbol
        counts = self.channel.symbol_counts(self.modulation)
        if self.n_data % width or self.symbols not in counts:
            if isinstance(counts, range):
                legal = f"a multiple of {counts.step * width} up to {counts[-1] * width}"
            else:
                legal = "one of " + ", ".join(str(count * width) for count in counts)
            raise HarqError(
                f"N_data for {self.channel} {self.modulation} must be {legal}, not {self.n_data}"
            )

    def _check_buffer(self) -> None:
        if self.n_ir is None:
            return
        if self.channel.is_uplink:
            raise HarqError(f"{self.channel} has no first rate matching, so leave N_IR out")
        if self.n_ir < self.n_sys + 2:
            raise HarqError(
                f"N_IR {self.n_ir} is too small for a block of {self.tb_size} bits: it needs at"
                f" least {self.n_sys + 2}, for the systematic bits and one of each parity stream"
            )
