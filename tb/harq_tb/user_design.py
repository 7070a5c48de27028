"""A user's own design under test, and the part of our cores that it covers."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from harq_golden import FixedPoint
from harq_rtl import DESCRIPTOR
from harq_rtl.descriptors import unpack

from .beats import SAMPLES
from .coverage import BLOCK_SIZES
from .derived import OF_BLOCK, OF_FIELDS, of_block, of_fields
from .design import Design
from .prediction.decoding import Described
from .prediction.predictor import Predictor

NAME = "dut"

_HANDED_BITS = OF_FIELDS | OF_BLOCK | {"modulation": 8}


class UserFixedPoint(FixedPoint):
    """Only the model has to follow a user's design, so its samples may be wider than ours."""

    WIDEST_SAMPLE = 16


class Program(NamedTuple):
    command: tuple[str, ...]
    folder: Path
    """Where it runs."""
    timeout: int
    """The seconds that it may take without reading or answering."""


@dataclass(frozen=True)
class UserDesign(Design):
    wrapper: str = ""
    """Verilog or VHDL that gives the user's top level the ports of our core."""
    sources: tuple[tuple[str, str], ...] = ()
    """The name and the text of each file to compile, in order."""
    files: tuple[tuple[str, str], ...] = ()
    """Likewise, the files that those include or read."""
    vhdl_revision: str = ""
    """As GHDL names it, if the sources are VHDL."""
    program: Program | None = None
    """If that stands in place of sources."""
    handed: tuple[str, ...] = ()
    """The derived values that it takes. They travel above the descriptor, in the same beat."""
    modulation_codes: tuple[int, ...] = ()
    """Its own for each of ours, if `modulation` is among those."""

    @classmethod
    def like(cls, core: Design, **fields: Any) -> Self:
        """One that must do as `core` does, within its own `parameters` and `supports`."""
        return replace(cls(**vars(core)), name=NAME, suites=(), **fields)

    @property
    def groups(self) -> set[str]:
        own = {
            BLOCK_SIZES: self.has_codec,
            "verdicts": self.decodes,
            "deliveries": self.decodes and self.has_buffer,
            "kept blocks": self.keeps_blocks,
        }
        return {"versions", "statuses", "stalls", "resets", *filter(own.get, own)}

    @property
    def keeps_blocks(self) -> bool:
        return self.has_codec and self.source == SAMPLES

    @property
    def has_versions(self) -> bool:
        """A turbo encoder or decoder alone looks only at the channel and the block size."""
        return not self.has_codec or SAMPLES in (self.sink, self.source)

    def predictor(self) -> Predictor:
        predictor = super().predictor()
        if self.program:
            predictor.subject = "program"
        return predictor

    def port_bits(self) -> dict[str, int]:
        return super().port_bits() | {"descriptor": max(p.stop for p in self.places().values())}

    def port_word(self, descriptor: int) -> int:
        values, places = self.fields(descriptor), self.places()
        return descriptor + sum(
            values[name] % 2 ** len(places[name]) << places[name].start for name in self.handed
        )

    def places(self) -> dict[str, range]:
        """The bits of `port_word` that hold the descriptor, each field, and each value handed."""
        places = {name: range(f.offset, f.offset + f.width) for name, f in DESCRIPTOR}
        places["descriptor_data"] = last = range(DESCRIPTOR.size)
        for name in self.handed:
            places[name] = last = range(last.stop, last.stop + _HANDED_BITS[name])
        return places

    def fields(self, descriptor: int) -> dict[str, int]:
        """Those of the descriptor, and all that follow from them."""
        fields, predictor = unpack(descriptor), self.predictor()
        fields = {name: n for name, n in fields.items() if not name.startswith("reserved")}
        fields |= of_fields(fields)
        if predictor.checks_block:
            fields |= of_block(predictor.decode(descriptor))
        if self.modulation_codes:
            fields["modulation"] = self.modulation_codes[fields["modulation"]]
        return fields

    def takes(self, sent: Described) -> bool:
        standard = sent.version.xrv(sent.fmt.modulation) is not None
        known = standard or self.supports.any_version
        return self.holds(sent.fmt) and known and not sent.soft_input
