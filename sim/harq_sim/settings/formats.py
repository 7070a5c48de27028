"""A transport format as a user describes it, with a preset and whatever overrides that."""

from dataclasses import dataclass, replace
from typing import Self, TypeVar

from harq_golden import Channel, Format, HarqError, Modulation, block_size, e_tfci_size, preset
from harq_golden.control.tables import SAME_SIZE_INDEX
from harq_golden.errors import whole_number
from harq_golden.formats.channel import MAX_CODES, SYMBOLS_PER_CODE, is_10_ms
from harq_golden.formats.format import MAX_TB_SIZE

from .lists import whole_numbers

T = TypeVar("T")


@dataclass(frozen=True)
class FormatSettings:
    """What the user typed. Modulation, codes and N_data may list one value per transmission."""

    preset: str | None = None
    channel: str | None = None
    modulation: str | None = None
    codes: str | None = None
    n_data: str | None = None
    n_ir: int | None = None
    tb_size: int | None = None
    tbs_index: int | None = None
    octet_aligned: bool | None = None
    e_tfci: int | None = None

    def with_block_size(self, tb_size: int) -> Self:
        return replace(self, tb_size=tb_size, tbs_index=None, octet_aligned=None, e_tfci=None)

    def block_size(self) -> int | None:
        """The block size, if the options tell it. An index is that of the first transmission."""
        sizes = {"--tb-size": self.tb_size, "--tbs-index": self.tbs_index, "--e-tfci": self.e_tfci}
        if len(given := [name for name, value in sizes.items() if value is not None]) > 1:
            raise HarqError(f"give either {given[0]} or {given[1]}, not both")
        if self.octet_aligned and self.tbs_index is None:
            raise HarqError("--octet-aligned goes with --tbs-index")
        if self.tbs_index is not None:
            if self.tbs_index == SAME_SIZE_INDEX:
                raise HarqError(
                    f"--tbs-index {SAME_SIZE_INDEX} keeps the size of an earlier transmission;"
                    " give that as --tb-size"
                )
            link = self._first_link("--tbs-index", Channel.HSDSCH)
            codes, in_octets = link.symbols // SYMBOLS_PER_CODE, bool(self.octet_aligned)
            return block_size(self.tbs_index, link.modulation, codes, octet_aligned=in_octets)
        if self.e_tfci is not None:
            link = self._first_link("--e-tfci", Channel.EDCH)
            return e_tfci_size(self.e_tfci, 10 if is_10_ms(link.n_data) else 2)
        if self.tb_size is not None:
            return whole_number("--tb-size", self.tb_size, 1, MAX_TB_SIZE)
        return None if self.preset is None else preset(self.preset).tb_size

    def formats(self, count: int = 1, tb_size: int | None = None) -> list[Format]:
        """The formats of `count` transmissions. `tb_size` is a payload's length, if one is read."""
        base = None if self.preset is None else preset(self.preset)
        channel = self._channel()
        n_ir = base.n_ir if base and self.n_ir is None and not channel.is_uplink else self.n_ir
        tb_size = self.block_size() or tb_size
        if tb_size is None:
            raise HarqError("the block size is missing; give --tb-size or --preset")
        modulations = _each("--modulation", self._modulations(channel, base), count)
        sizes = self._sizes(channel, modulations, base)
        return [
            Format(tb_size, modulation, n_data, n_ir, channel)
            for modulation, n_data in zip(modulations, sizes, strict=True)
        ]

    def _channel(self) -> Channel:
        if self.channel is not None:
            return Channel(self.channel)
        return Channel.HSDSCH if self.preset is None else preset(self.preset).channel

    def _first_link(self, index: str, channel: Channel) -> Format:
        """The modulation and N_data that give an index its meaning."""
        if self._channel() is not channel:
            raise HarqError(f"{index} is for {channel}, not {self._channel()}; give --tb-size")
        count = 1 + max(
            (each or "").count(",") for each in (self.modulation, self.codes, self.n_data)
        )
        return replace(self.with_block_size(1), n_ir=None).formats(count)[0]

    def _modulations(self, channel: Channel, base: Format | None) -> list[Modulation]:
        if channel is Channel.EDCH and (self.modulation or "none").lower() == "none":
            return [Modulation.BPSK]
        if self.modulation is not None:
            return [Modulation(name) for name in self.modulation.split(",")]
        if base is None:
            raise HarqError("the modulation is missing; give --modulation or --preset")
        return [base.modulation]

    def _sizes(
        self, channel: Channel, modulations: list[Modulation], base: Format | None
    ) -> list[int]:
        count = len(modulations)
        if self.n_data is not None:
            if self.codes is not None:
                raise HarqError("give either --codes or --n-data, not both")
            return _each("--n-data", whole_numbers("--n-data", self.n_data), count)
        if channel.is_uplink and (
            self.codes is not None or not base or base.channel is not channel
        ):
            raise HarqError(f"{channel} takes its size as --n-data, not as a number of codes")
        if self.codes is not None:
            codes = _each("--codes", whole_numbers("--codes", self.codes), count)
            symbols = [SYMBOLS_PER_CODE * whole_number("--codes", n, 1, MAX_CODES) for n in codes]
        elif base is not None:
            # A preset keeps its codes when the modulation is overridden.
            symbols = [base.symbols] * count
        else:
            raise HarqError("the number of channel bits is missing; give --codes or --n-data")
        return [n * each.bits_per_symbol for n, each in zip(symbols, modulations, strict=True)]


def _each(name: str, values: list[T], count: int) -> list[T]:
    if len(values) not in (1, count):
        choice = "" if count == 1 else f", or one for each of the {count} transmissions"
        raise HarqError(f"{name} has {len(values)} values; give one{choice}")
    return values * (count // len(values))
