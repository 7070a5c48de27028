"""`harq vectors`: from cases to a folder of files."""

import os
from collections.abc import Iterable, Iterator
from typing import Any

from harq_golden import FixedPoint, HarqError
from harq_golden.errors import whole_number
from harq_golden.formats.names import look_up

from ...files import BitOrder
from ...files.load import WORD_TYPES
from ...files.manifest import MARK
from ...publishing.folder import new_manifest, publish
from ...settings.limits import check_esn0
from .case import Case, claim_folder
from .case_lists import MAX_CASES
from .forms import FORMS
from .stages import case_vectors
from .testbench import case_lines, testbench_files
from .vector import Packing

MAX_TRANSMISSIONS = 10_000
MAX_VALUES = 10**8
MAX_WORD_WIDTH = 64
_FIXED_POINT_KEYS = ("iq_width", "soft_width", "soft_limit", "llr_scale", "gain_shift")


def export_vectors(
    out: str | os.PathLike[str],
    cases: Case | Iterable[Case],
    *,
    forms: str | Iterable[str] = "text",
    word_width: int = 32,
    bit_order: BitOrder | str = BitOrder.MSB,
    seed: int = 0,
    esn0: float | None = None,
    fixed_point: FixedPoint | None = None,
) -> dict[str, Any]:
    """Write every stage of each case to the folder `out`, and return the manifest.

    `forms` are any of text, hex, memb, coe, mif, c, npy, mat and sigmf, or "all". The testbench
    reads hex, so that is always written. An earlier export is replaced. Any other file is kept,
    and if one is in the way, or anything else fails, the folder stays as it was.
    """
    cases = [cases] if isinstance(cases, Case) else list(cases)
    chosen = _forms(forms)
    width = whole_number("the word width", word_width, 1, MAX_WORD_WIDTH)
    packing = Packing(width, BitOrder(bit_order).value, fixed_point or FixedPoint())
    manifest = new_manifest(
        MARK,
        seed=whole_number("the seed", seed, 0, 2**53 - 1),
        forms=chosen,
        llr_sign="positive means 0",
        fixed_point={key: getattr(packing.fixed, key) for key in _FIXED_POINT_KEYS},
        packing={"word_width": width, "bit_order": packing.bit_order},
        cases=[],
    )
    _check_size(cases, len(chosen))
    taken: dict[str, str] = {}
    folders = {claim_folder(case, taken): case for case in cases}
    esn0 = None if esn0 is None else check_esn0(esn0)
    publish(out, manifest, _files(folders, packing, esn0, manifest))
    return manifest


def _forms(names: str | Iterable[str]) -> list[str]:
    choices = {name: [name] for name in FORMS} | {"all": list(FORMS)}
    names = names.split(",") if isinstance(names, str) else names
    chosen = {"hex"}.union(*(look_up("form", name, choices) for name in names))
    return [name for name in FORMS if name in chosen]


def _check_size(cases: list[Case], forms: int) -> None:
    whole_number("the number of cases", len(cases), 1, MAX_CASES)
    formats = [fmt for case in cases for fmt in case.formats]
    values = sum(fmt.n_tti + 8 * fmt.n_data for fmt in formats)
    for count, most, what in (
        (len(formats), MAX_TRANSMISSIONS, "transmissions"),
        (values, MAX_VALUES, "values"),
    ):
        if forms * count > most:
            raise HarqError(
                f"{count} {what} in each of {forms} forms pass the limit of {most} in one export;"
                " choose fewer forms, or split the cases"
            )


def _files(
    cases: dict[str, Case], packing: Packing, esn0: float | None, manifest: dict[str, Any]
) -> Iterator[tuple[str, bytes]]:
    """Each file, as it is entered in the manifest."""
    checks: list[str] = []
    for folder, case in cases.items():
        vectors, record = case_vectors(case, folder, manifest["seed"], packing, esn0)
        manifest["cases"].append(record)
        checks += case_lines(vectors)
        for vector in vectors:
            entry = {"stage": vector.stage, "transmission": vector.transmission}
            entry |= {"kind": vector.kind, "length": len(vector.values)}
            for form in manifest["forms"]:
                is_packed = form in WORD_TYPES or vector.kind != "bits"
                fields = entry | {"form": form} | (vector.fields if is_packed else {})
                for suffix, data in FORMS[form](vector).items():
                    name = f"{folder}/{vector.name}.{suffix}"
                    manifest["files"][name] = dict(fields)
                    yield name, data
    yield from testbench_files(list(cases.values()), checks, packing).items()
