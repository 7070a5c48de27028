"""FORMAT and LINK as `harq simulate` takes them, where some options list values to compare."""

# The lists take the place of inherited single values.
# mypy: disable-error-code="assignment"

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import TYPE_CHECKING, Annotated, Any

from harq_golden.errors import whole_number

from ..files import find_scheme
from ..settings.limits import MAX_COMPARED
from ..settings.lists import whole_numbers, whole_ranges
from .link_options import LinkOptions
from .options import FormatOptions, option

if TYPE_CHECKING:
    from ..link.link import Link

Texts = list[str] | None
_Choices = Sequence[tuple[str, Any]]
"""The values of an option, each with its part of a link's name."""


@dataclass(frozen=True)
class ComparedFormats(FormatOptions):
    n_ir: Annotated[
        Texts, option("N,...", "Soft-buffer sizes (default: a transparent first stage).")
    ] = None


@dataclass(frozen=True)
class ComparedLinks(LinkOptions):
    xrv: Annotated[
        Texts, option("A,B,...", "Each transmission's Xrv, or RV for edch. Repeat it to compare.")
    ] = None
    scheme: Annotated[Texts, option("NAME|FILE,...", "Schemes, in place of --xrv.")] = None
    soft_width: Annotated[Texts, option("N,...", "Fixed point, with N-bit soft values.")] = None
    iq_width: Annotated[Texts, option("N,...", "Fixed point, with N-bit I and Q.")] = None

    def schemes(self) -> list[str]:
        """A comma parts them, unless it is in the name of a file."""
        return [
            each
            for text in self.scheme or ()
            for each in ([text] if os.path.lexists(text) else map(str.strip, text.split(",")))
        ]

    def links(self, formats: ComparedFormats) -> dict[str, "Link"]:
        """One for each combination of the values, named by those that vary."""
        choices = {
            "xrv": [(_xrv_name(each), each) for each in self.xrv or ()],
            "scheme": _schemes(self.schemes()),
            "n_ir": _numbers("--n-ir", formats.n_ir, "N_IR"),
            "soft_width": _numbers("--soft-width", self.soft_width, "soft width"),
            "iq_width": _numbers("--iq-width", self.iq_width, "I/Q width"),
        }
        choices = {key: each or [("", None)] for key, each in choices.items()}
        whole_number("the number of links", prod(map(len, choices.values())), 1, MAX_COMPARED)
        links, seen = {}, Counter[str]()
        for picks in product(*choices.values()):
            chosen = dict(zip(choices, picks, strict=True))
            name = ", ".join(part for key, (part, _) in chosen.items() if len(choices[key]) > 1)
            values = {key: value for key, (_, value) in chosen.items()}
            (fmt,) = FormatOptions(**vars(formats) | {"n_ir": values.pop("n_ir")}).formats()
            seen[name] += 1
            name += f" ({seen[name]})" * (seen[name] > 1)
            links[name] = LinkOptions(**vars(self) | values).link(fmt, formats.preset)
        return links


def _xrv_name(text: str) -> str:
    return f"Xrv {' '.join(map(str, whole_numbers('--xrv', text)))}"


def _schemes(texts: list[str]) -> _Choices:
    """Each is read once, since it may be a pipe. Where two files share a name, paths stand in."""
    read = {text: find_scheme(text) for text in dict.fromkeys(texts)}
    names = Counter(each.name for each in set(read.values()))
    return [
        (text if names[read[text].name] > 1 and text.isprintable() else read[text].name, read[text])
        for text in texts
    ]


def _numbers(flag: str, texts: Texts, name: str) -> _Choices:
    return [(f"{name} {n}", n) for text in texts or () for n in whole_ranges(flag, text)]
