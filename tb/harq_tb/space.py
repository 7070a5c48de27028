"""The formats that a design takes."""

from dataclasses import dataclass
from typing import Any

from harq_golden import Channel, Format, Modulation
from harq_golden.formats.channel import MAX_N_DATA
from harq_golden.formats.format import MAX_N_IR

LinkKind = tuple[Channel, Modulation]


@dataclass(frozen=True)
class Supports:
    """What the build parameters of our own cores do not already say."""

    modulations: tuple[Modulation, ...] = tuple(Modulation)
    max_n_data: int = MAX_N_DATA
    max_n_ir: int = MAX_N_IR
    first_stage: bool = True
    repetition: bool = True
    any_version: bool = False
    stalls: bool = True
    reset: bool = True
    faults: bool = False
    tolerance_db: float | None = None
    """The loss against floating point that is allowed, where equality is not asked for."""
    llr_scale: float | None = None
    """The soft value of an LLR of 1 on `sink`, if that is not ours."""
    input_width: int | None = None
    """Of a soft buffer's `sink`, if that is not the width of what it gives."""


@dataclass(frozen=True)
class Space:
    channels: tuple[Channel, ...]
    supports: Supports
    max_tb_size: int | None
    """None for a core that does not look at the block size or N_IR."""
    max_n_buffer: int

    @property
    def links(self) -> list[LinkKind]:
        return [
            (channel, modulation)
            for channel in self.channels
            for modulation in channel.modulations
            if modulation in self.supports.modulations
        ]

    def __contains__(self, fmt: Format) -> bool:
        return (fmt.channel, fmt.modulation) in self.links and bool(self.fits(fmt, fmt.n_ir or 0))

    def fits(self, sizes: Any, n_ir: Any) -> Any:
        """Whether the sizes of a format are within the limits, or those of many in arrays."""
        supports = self.supports
        within = sizes.n_data <= supports.max_n_data
        if self.max_tb_size is None:
            return within
        return (
            within
            & (sizes.tb_size <= self.max_tb_size)
            & (n_ir <= supports.max_n_ir)
            & (sizes.n_buffer <= self.max_n_buffer)
            & (supports.first_stage | (sizes.n_buffer == sizes.n_tti))
            & (supports.repetition | (sizes.n_data <= sizes.n_buffer))
        )

    def beats(self, sizes: Any) -> Any:
        """What a format costs to simulate, or each of many."""
        return sizes.n_data + sizes.n_sys * bool(self.max_tb_size)
