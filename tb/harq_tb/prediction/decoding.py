"""A raw descriptor in the golden model's terms. What the model refuses is illegal."""

from dataclasses import dataclass
from typing import NamedTuple

from harq_golden import Decision, Format, HarqError, Scheme, Version
from harq_golden.formats.version import as_version
from harq_rtl import Parameters
from harq_rtl.descriptors import CHANNELS, MODULATIONS, PAIR_ORDERS, unpack


@dataclass(frozen=True)
class Transmission:
    fmt: Format
    version: Version
    gain: int
    process: int
    new_data: bool
    soft_input: bool
    has_block: bool
    """Whether the format's block size and N_IR are the descriptor's."""

    def __str__(self) -> str:
        fmt, xrv = self.fmt, self.version.xrv(self.fmt.modulation)
        link = fmt if self.has_block else f"{fmt.channel} {fmt.modulation}, N_data {fmt.n_data}"
        return f"{link}, {self.version if xrv is None else f'Xrv {xrv}'}"


class Decided(NamedTuple):
    """A decision of the version controller, with what it was made from."""

    scheme: Scheme
    decision: Decision
    frame: int
    processes: int
    chosen: bool
    """Whether the controller chose the value, as a transmitter's does."""


def decode_descriptor(word: int, parameters: Parameters, *, block: bool) -> Transmission | None:
    """None if illegal. Without `block`, the block size and N_IR are not looked at."""
    fields = unpack(word)
    channel, modulation = CHANNELS[fields["channel"]], MODULATIONS[fields["modulation"]]
    tb_size, n_ir = (fields["tb_size"], fields["n_ir"] or None) if block else (1, None)
    if (
        channel not in parameters.channels
        or tb_size > parameters.max_tb_size
        or fields["order"] >= len(PAIR_ORDERS)
    ):
        return None
    constellation = tuple(
        -(pair + 1) if fields["invert"] >> place & 1 else pair + 1
        for place, pair in enumerate(PAIR_ORDERS[fields["order"]])
    )
    try:
        n_data = fields["symbols"] * modulation.bits_per_symbol
        fmt = Format(tb_size, modulation, n_data, n_ir, channel)
        r_max = 4 if fields["r_max_4"] else 2
        version = as_version(Version(fields["s"], fields["r"], r_max, constellation), fmt)
    except HarqError:
        return None
    if fields["soft_input"] and version.constellation:
        return None
    flags = bool(fields["new_data"]), bool(fields["soft_input"])
    return Transmission(fmt, version, fields["gain"], fields["process"], *flags, block)
