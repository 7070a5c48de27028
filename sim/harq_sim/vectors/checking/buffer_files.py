"""The files of a soft-buffer check, and the width of its arithmetic."""

from collections.abc import Sequence
from functools import partial

from harq_golden import Format, HarqError, Version
from harq_golden.arrays import Reals

from ...files import load_soft
from ...files.bit_file import BitFile
from ...files.load import SOFT_TYPES, WORD_TYPES, dumped, type_of
from ...files.manifest import listing
from ...files.received import load_demapped
from ...files.text import name_of
from .buffer import check_buffer
from .verdict import Verdict

_TELLING_COUNT = 32


def check_buffer_files(
    dump: BitFile,
    soft: Sequence[str],
    formats: Sequence[Format],
    versions: Sequence[Version],
    *,
    soft_width: int | None,
    input_width: int | None,
    soft_file_type: str | None,
    tolerance: float | None,
    layout: str | None,
) -> Verdict:
    """`check_buffer` on files. Each argument is the option of `harq check` of its name."""
    if soft_width is None and tolerance is None:
        soft_width = exported_width([*soft, dump.path])
    width = soft_width if input_width is None else input_width
    sent = [
        load_demapped(path, fmt, soft_file_type, width)[0]
        for path, fmt in zip(soft, formats, strict=True)
    ]
    # Values beyond the width are let through, for the diagnosis of missing saturation.
    width = soft_width if dump.word_width is None else dump.word_width
    load = partial(load_soft, dump.path, file_type=dump.file_type, soft_width=width)
    due = formats[-1].n_buffer, formats[-1].n_tti
    values = dump.signed(*due).astype(float) if dump.probes else dumped(load, *due)
    verdict = check_buffer(
        values, sent, formats, versions, soft_width=soft_width, tolerance=tolerance, layout=layout
    )
    if soft_width and not verdict.equal:
        for path, inputs in zip(soft, sent, strict=True):
            if input_width is None:
                _require_signs(path, soft_file_type, inputs, "--input-width")
        if dump.word_width is None and not dump.probes:
            _require_signs(dump.path, dump.file_type, values, "--word-width")
    return verdict


def exported_width(paths: Sequence[str]) -> int | None:
    """The soft width of those files that are still in an export."""
    widths = {listing(path).get("soft_width") for path in paths} - {None}
    if len(widths) > 1:
        raise HarqError("the files were exported with different soft widths; give --soft-width")
    return next(iter(widths), None)


def _require_signs(path: str, file_type: str | None, values: Reals, option: str) -> None:
    """Refuse words that the soft width reads as all positive. `option` gives their own width."""
    is_one_sided = (values > 0).sum() >= _TELLING_COUNT and not (values < 0).any()
    if is_one_sided and type_of(path, file_type, SOFT_TYPES) in WORD_TYPES and not listing(path):
        raise HarqError(
            f"{name_of(path)}: no value is negative, so its words may be narrower than the soft"
            f" width; give their width as {option}"
        )
