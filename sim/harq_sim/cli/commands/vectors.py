"""`harq vectors`."""

from typing import Annotated

import typer

from harq_golden import FixedPoint, HarqError

from ...options.versions import AttemptsOption, FrameOption, ProcessesOption, SchemeOption
from ...settings.formats import FormatOptions, takes_format
from ...vectors.generation import export_vectors, read_cases, suite
from ...vectors.generation.request import requested_case
from ..options import JsonOption, whole_numbers
from ..output import print_json


@takes_format
def vectors(
    options: FormatOptions,
    out: Annotated[str, typer.Option(metavar="DIR", help="The folder to write.")],
    xrv: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="The Xrv of each transmission.")
    ] = None,
    scheme: SchemeOption = None,
    attempts: AttemptsOption = None,
    frame: FrameOption = None,
    processes: ProcessesOption = None,
    payload: Annotated[
        str | None, typer.Option(metavar="FILE", help="The payload (default: from the seed).")
    ] = None,
    payload_bit_order: Annotated[
        str | None, typer.Option(metavar="msb|lsb", help="Of its words (default: --bit-order).")
    ] = None,
    payload_word_width: Annotated[
        int | None, typer.Option(metavar="N", help="Of its words (default: as their digits).")
    ] = None,
    cases: Annotated[
        str | None, typer.Option(metavar="FILE", help="A list of cases, in CSV or TOML.")
    ] = None,
    whole_suite: Annotated[
        bool, typer.Option("--suite", help="Small blocks that cover every table entry.")
    ] = False,
    form: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B,...",
            help="text (default), memb, coe, mif, c, npy, mat, sigmf or all. hex always comes too.",
        ),
    ] = None,
    word_width: Annotated[int, typer.Option(metavar="N", help="Bits in a word, 1 to 64.")] = 32,
    bit_order: Annotated[
        str, typer.Option(metavar="msb|lsb", help="Which end of a word comes first.")
    ] = "msb",
    seed: Annotated[int, typer.Option(metavar="N", help="For payloads and noise.")] = 0,
    esn0: Annotated[
        float | None, typer.Option(metavar="DB", help="Es/N0 (default: 3 to 18, by modulation).")
    ] = None,
    iq_width: Annotated[int, typer.Option(metavar="N", help="Bits of I and of Q.")] = 12,
    soft_width: Annotated[int, typer.Option(metavar="N", help="Bits of a soft value.")] = 8,
    as_json: JsonOption = False,
) -> None:
    """Export every stage of the transmitter and the receiver, with a Verilog testbench.

    Give one case, as a format with --xrv or --scheme; or --cases; or --suite.
    """
    of_one_case = (
        xrv,
        scheme,
        attempts,
        frame,
        processes,
        payload,
        payload_bit_order,
        payload_word_width,
    )
    has_one_case = options != FormatOptions() or any(each is not None for each in of_one_case)
    if has_one_case + (cases is not None) + whole_suite != 1:
        raise HarqError("give one of these: a format with --xrv or --scheme; --cases; --suite")
    if has_one_case:
        case = requested_case(
            "case",
            options,
            bit_order,
            xrv=None if xrv is None else whole_numbers("--xrv", xrv),
            scheme=scheme,
            attempts=attempts,
            frame=frame,
            processes=processes,
            payload=payload,
            payload_bit_order=payload_bit_order,
            payload_word_width=payload_word_width,
        )
        chosen = [case]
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
    if as_json:
        print_json(manifest)
    else:
        sent = sum(len(case.versions) for case in chosen)
        print(
            f"{out}: cases {len(chosen)}, transmissions {sent}, files {len(manifest['files']) + 1}"
        )
