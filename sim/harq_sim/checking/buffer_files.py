"""The files of a soft-buffer check, and the width of its arithmetic."""

import logging
from collections.abc import Sequence

from harq_golden import Format, HarqError
from harq_golden.arrays import Reals

from ..files import load_soft
from ..files.manifest import listing
from ..files.received import load_demapped

_TELLING_COUNT = 32

_log = logging.getLogger(__name__)


def exported_width(paths: Sequence[str]) -> int | None:
    """The soft width of those files that are still in an export."""
    widths = {listing(path).get("soft_width") for path in paths} - {None}
    if len(widths) > 1:
        raise HarqError("the files were exported with different soft widths; give --soft-width")
    return next(iter(widths), None)


def load_inputs(
    paths: Sequence[str], formats: Sequence[Format], file_type: str | None, width: int | None
) -> list[Reals]:
    inputs = []
    for path, fmt in zip(paths, formats, strict=True):
        inputs.append(load_demapped(path, fmt, file_type, width)[0])
        _doubt_signs(path, inputs[-1], "--input-width")
    return inputs


def load_dump(path: str, file_type: str | None, width: int | None) -> Reals:
    """Values beyond the width are let through, for the diagnosis of missing saturation."""
    values = load_soft(path, file_type=file_type, soft_width=width)
    _doubt_signs(path, values, "--word-width")
    return values


def _doubt_signs(path: str, values: Reals, option: str) -> None:
    if (values > 0).sum() >= _TELLING_COUNT and not (values < 0).any():
        _log.warning(
            "%s: no value is negative; give decimals their sign, or narrower words their %s",
            path,
            option,
        )
