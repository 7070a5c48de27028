"""`harq vectors`."""

from dataclasses import dataclass
from typing import Annotated, Any

from harq_golden import FixedPoint, HarqError

from ...vectors.generation import export_vectors, read_cases, suite
from ...vectors.generation.request import requested_case
from ..options import AttemptsOption, FormatOptions, JsonOption, VersionOptions, flag, option
from ..output import show


@dataclass(frozen=True)
class _CaseOptions:
    attempts: AttemptsOption = None
    payload: Annotated[str | None, option("FILE", "The payload (default: from the seed).")] = None
    payload_bit_order: Annotated[
        str | None, option("msb|lsb", "Of its words (default: --bit-order).")
    ] = None
    payload_word_width: Annotated[
        int | None, option("N", "Of its words (default: as their digits).")
    ] = None


def vectors(
    options: FormatOptions,
    out: Annotated[str, option("DIR", "The folder to write.")],
    choice: VersionOptions,
    single: _CaseOptions,
    cases: Annotated[str | None, option("FILE", "A list of cases, in CSV or TOML.")] = None,
    whole_suite: Annotated[
        bool, flag("--suite", "Small blocks that cover every table entry.")
    ] = False,
    form: Annotated[
        list[str] | None,
        option(
            "A,B,...",
            "text (default), memb, coe, mif, c, npy, mat, sigmf or all. hex always comes too.",
        ),
    ] = None,
    word_width: Annotated[int, option("N", "Bits in a word, 1 to 64.")] = 32,
    bit_order: Annotated[str, option("msb|lsb", "Which end of a word comes first.")] = "msb",
    seed: Annotated[int, option("N", "For payloads and noise.")] = 0,
    esn0: Annotated[float | None, option("DB", "Es/N0 (default: 3 to 18, by modulation).")] = None,
    iq_width: Annotated[int, option("N", "Bits of I and of Q.")] = 12,
    soft_width: Annotated[int, option("N", "Bits of a soft value.")] = 8,
    as_json: JsonOption = False,
) -> None:
    """Export every stage of the transmitter and the receiver, with a Verilog testbench.

    Give one case, as a format with --xrv or --scheme; or --cases; or --suite.
    """
    has_one_case = (options, choice, single) != (FormatOptions(), VersionOptions(), _CaseOptions())
    if has_one_case + (cases is not None) + whole_suite != 1:
        raise HarqError("give one of these: a format with --xrv or --scheme; --cases; --suite")
    if has_one_case:
        given: dict[str, Any] = vars(choice) | vars(single) | {"xrv": choice.xrvs()}
        chosen = [requested_case("case", options, bit_order, **given)]
    else:
        chosen = suite() if cases is None else read_cases(cases, bit_order=bit_order)
    manifest = export_vectors(
        out,
        chosen,
        forms=",".join(form or ["text"]),
        word_width=word_width,
        bit_order=bit_order,
        seed=seed,
        esn0=esn0,
        fixed_point=FixedPoint(iq_width, soft_width),
    )
    sent, files = sum(len(case.versions) for case in chosen), len(manifest["files"]) + 1
    show(as_json, manifest, f"{out}: cases {len(chosen)}, transmissions {sent}, files {files}")
