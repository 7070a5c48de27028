"""A user's own Verilog as the design under test, and the part of our cores that it covers."""

from dataclasses import dataclass, field

from harq_golden import Format, Modulation
from harq_golden.formats.channel import MAX_N_DATA

from .designs import Design
from .prediction.decoding import Transmission

NAME = "dut"


@dataclass(frozen=True)
class Supports:
    """What the build parameters of our own cores do not already say."""

    modulations: tuple[Modulation, ...] = tuple(Modulation)
    max_n_data: int = MAX_N_DATA
    first_stage: bool = True
    repetition: bool = True
    any_version: bool = False
    stalls: bool = True
    reset: bool = True
    faults: bool = False


@dataclass(frozen=True)
class UserDesign(Design):
    supports: Supports = field(default_factory=Supports)
    wrapper: str = ""
    """Verilog that gives the user's top level the ports of our core."""
    sources: tuple[tuple[str, str], ...] = ()
    """The name and the text of each file to compile, in order."""
    files: tuple[tuple[str, str], ...] = ()
    """Likewise, the files that those include or read."""

    def takes_format(self, fmt: Format) -> bool:
        supports, parameters, kind = self.supports, self.parameters, self.kind_of(fmt)
        return (
            fmt.channel in parameters.channels
            and fmt.modulation in supports.modulations
            and fmt.n_data <= supports.max_n_data
            and (fmt.tb_size <= parameters.max_tb_size or not self.model.checks_block)
            and (fmt.n_buffer <= parameters.capacity or not self.has_buffer)
            and (supports.first_stage or not kind.first_stage)
            and (supports.repetition or not kind.repeats)
        )

    def takes(self, sent: Transmission) -> bool:
        standard = sent.version.xrv(sent.fmt.modulation) is not None
        known = standard or self.supports.any_version
        return self.takes_format(sent.fmt) and known and not sent.soft_input
