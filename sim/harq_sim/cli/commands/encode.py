"""`harq encode`."""

from typing import Annotated

import typer

from harq_golden import Stage
from harq_golden.errors import whole_number
from harq_golden.formats.version import as_version
from harq_golden.signalling.control import MAX_ATTEMPTS

from ...backends import coding
from ...backends.target import check_target
from ...files import load_bits
from ...files.load import BIT_TYPES
from ...options.versions import FrameOption, ProcessesOption, SchemeOption, check_choice
from ...presentation.fields import transmission_fields
from ...settings.formats import FormatOptions, takes_format
from ...settings.versions import rv
from ..options import JsonOption, PortOption, TargetOption
from ..output import bit_string, print_json


@takes_format
def encode(
    options: FormatOptions,
    payload: Annotated[
        str, typer.Argument(metavar="PAYLOAD", help="A file of bits or words, or - for stdin.")
    ],
    xrv: Annotated[
        int | None, typer.Option(metavar="N", help="Xrv; for edch, the RV index.")
    ] = None,
    scheme: SchemeOption = None,
    attempt: Annotated[
        int | None, typer.Option(metavar="N", help="Which attempt, counted from 1 (default: 1).")
    ] = None,
    frame: FrameOption = None,
    processes: ProcessesOption = None,
    stage: Annotated[
        str, typer.Option(metavar="NAME", help=f"Stop after one of {', '.join(Stage)}.")
    ] = "channel",
    target: TargetOption = "golden",
    port: PortOption = None,
    bit_order: Annotated[
        str | None,
        typer.Option(metavar="msb|lsb", help="Which end of a word comes first (default: msb)."),
    ] = None,
    word_width: Annotated[
        int | None, typer.Option(metavar="N", help="Bits in a word (default: as its digits).")
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(
            "--file-type", metavar="TYPE", help=f"Overrides the suffix: {', '.join(BIT_TYPES)}."
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Encode a payload, and print the bits as 0 and 1.

    Attempt 1 fixes a scheme's band. If the format has changed since, give --modulation, --codes
    or --n-data as a comma list, with one value for each attempt up to this one.
    """
    check_choice(xrv, scheme, attempt=attempt, frame=frame, processes=processes)
    count = 1 if attempt is None else whole_number("--attempt", attempt, 1, MAX_ATTEMPTS)
    stage, target = Stage(stage), check_target(target, port)
    length = options.block_size()
    bits = load_bits(payload, length, file_type=kind, bit_order=bit_order, word_width=word_width)
    formats = options.formats(count, len(bits))
    fmt = formats[-1]
    if scheme is not None:
        version = rv(scheme, formats, frame=frame or 0, processes=processes)[-1].version
    elif xrv is not None:
        version = as_version(xrv, fmt)
    sent = bit_string(coding.encode(bits, fmt, version, stage, target=target, port=port))
    if as_json:
        used = transmission_fields(fmt, version)
        print_json({"bits": sent, "stage": stage, "target": target} | used)
    else:
        print(sent)
