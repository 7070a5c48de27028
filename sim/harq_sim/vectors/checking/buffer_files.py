"""The files of a soft-buffer check, and the width of its arithmetic."""

from collections.abc import Sequence

from harq_golden import HarqError
from harq_golden.arrays import Reals

from ...files.load import SOFT_TYPES, WORD_TYPES, type_of
from ...files.manifest import listing
from ...files.text import name_of

_TELLING_COUNT = 32


def exported_width(paths: Sequence[str]) -> int | None:
    """The soft width of those files that are still in an export."""
    widths = {listing(path).get("soft_width") for path in paths} - {None}
    if len(widths) > 1:
        raise HarqError("the files were exported with different soft widths; give --soft-width")
    return next(iter(widths), None)


def require_signs(path: str, file_type: str | None, values: Reals, option: str) -> None:
    """Refuse words that the soft width reads as all positive. `option` gives their own width."""
    is_one_sided = (values > 0).sum() >= _TELLING_COUNT and not (values < 0).any()
    if is_one_sided and type_of(path, file_type, SOFT_TYPES) in WORD_TYPES and not listing(path):
        raise HarqError(
            f"{name_of(path)}: no value is negative, so its words may be narrower than the soft"
            f" width; give their width as {option}"
        )
