"""A user's own Verilog as the design under test, and the part of our cores that it covers."""

from dataclasses import dataclass, replace
from typing import Any, Self

from .design import Design
from .prediction.decoding import Described

NAME = "dut"


@dataclass(frozen=True)
class UserDesign(Design):
    wrapper: str = ""
    """Verilog that gives the user's top level the ports of our core."""
    sources: tuple[tuple[str, str], ...] = ()
    """The name and the text of each file to compile, in order."""
    files: tuple[tuple[str, str], ...] = ()
    """Likewise, the files that those include or read."""

    @classmethod
    def like(cls, core: Design, **fields: Any) -> Self:
        """One that must do as `core` does, within its own `parameters` and `supports`."""
        return replace(cls(**vars(core)), name=NAME, suites=(), **fields)

    @property
    def groups(self) -> set[str]:
        return {"versions", "statuses", "stalls", "resets"}

    def takes(self, sent: Described) -> bool:
        standard = sent.version.xrv(sent.fmt.modulation) is not None
        known = standard or self.supports.any_version
        return self.holds(sent.fmt) and known and not sent.soft_input
