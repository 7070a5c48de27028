"""A case: one block and its transmissions."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from harq_golden import Attempt, Format, HarqError, Version
from harq_golden.arrays import Bits, as_bits
from harq_golden.errors import whole_number
from harq_golden.signalling.control import MAX_ATTEMPTS

from ...settings.limits import check_esn0
from ...settings.versions import each_transmission

MAX_NAME = 100

_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(?:com|lpt)\d")


@dataclass(frozen=True, init=False, eq=False)
class Case:
    """One block, sent once for each of `versions`: an Xrv, a `Version`, or an attempt from `rv`.

    `fmt` may list a format for each transmission. Without `payload`, the export's seed makes one.
    `esn0`, in dB, overrides the export's. `scheme` is a name for the manifest to record.
    """

    name: str
    formats: tuple[Format, ...]
    versions: tuple[Version, ...]
    attempts: tuple[Attempt | None, ...]
    payload: Bits | None
    esn0: float | None
    scheme: str | None

    def __init__(
        self,
        name: str,
        fmt: Format | Sequence[Format],
        versions: Sequence[Version | Attempt | int],
        *,
        payload: ArrayLike | None = None,
        esn0: float | None = None,
        scheme: str | None = None,
    ) -> None:
        if not (isinstance(name, str) and 0 < len(name) <= MAX_NAME):
            raise HarqError(f"a case's name is text of 1 to {MAX_NAME} characters")
        count = whole_number("the number of transmissions", len(versions), 1, MAX_ATTEMPTS)
        plain = [each.version if isinstance(each, Attempt) else each for each in versions]
        formats, checked = each_transmission(count, fmt, plain)
        bits = None if payload is None else as_bits(payload, "payload bits", formats[0].tb_size)
        if bits is not None and bits.ndim > 1:
            raise HarqError(f"a case has one payload, not an array of shape {bits.shape}")
        vars(self).update(
            name=name,
            formats=tuple(formats),
            versions=tuple(checked),
            attempts=tuple(each if isinstance(each, Attempt) else None for each in versions),
            payload=bits,
            esn0=None if esn0 is None else check_esn0(esn0),
            scheme=scheme,
        )

    def folder(self, number: int) -> str:
        """All of the name that reaches a path, C or Verilog: a to z, digits and underscores."""
        letters = unicodedata.normalize("NFKD", self.name).encode("ascii", "ignore").decode()
        plain = "_".join(re.findall(r"[a-z0-9]+", letters.lower()))[:MAX_NAME] or f"case_{number}"
        return f"case_{plain}" if _WINDOWS_DEVICE.fullmatch(plain) else plain


def claim_folder(case: Case, taken: dict[str, str]) -> str:
    """The next case's folder. `taken` holds the name behind each earlier one."""
    folder = case.folder(len(taken) + 1)
    if folder in taken:
        raise HarqError(
            f"the cases {taken[folder]!r} and {case.name!r} would share the folder {folder};"
            " rename one"
        )
    taken[folder] = case.name
    return folder
