"""`harq encode`."""

from typing import Annotated

import typer

from harq_golden import HarqError, Stage
from harq_golden.arrays import Bits

from .. import coding
from ..files import BitOrder, read_bits, read_hex
from .format_options import FormatOptions, takes_format
from .options import JsonOption, TargetOption, file_type
from .output import bit_string, format_fields, print_json


@takes_format
def encode(
    options: FormatOptions,
    payload: Annotated[
        str, typer.Argument(metavar="PAYLOAD", help="A bit file, a .hex file, or - for stdin.")
    ],
    xrv: Annotated[int, typer.Option(metavar="N", help="Xrv; for edch, the RV index.")],
    stage: Annotated[
        str, typer.Option(metavar="NAME", help=f"Stop after one of {', '.join(Stage)}.")
    ] = "channel",
    target: TargetOption = "golden",
    bit_order: Annotated[
        str, typer.Option(metavar="msb|lsb", help="Which end of a hex word comes first.")
    ] = "msb",
    kind: Annotated[
        str | None,
        typer.Option("--file-type", metavar="bits|hex", help="Overrides the file's suffix."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Encode a payload, and print the bits as 0 and 1."""
    stage, target = Stage(stage), coding.Target(target)
    bits = _read(payload, kind, BitOrder(bit_order), options.block_size())
    (fmt,) = options.formats(tb_size=len(bits))
    sent = bit_string(coding.encode(bits, fmt, xrv, stage, target))
    if as_json:
        print_json(
            {"bits": sent, "stage": stage, "target": target, "xrv": xrv} | format_fields(fmt)
        )
    else:
        print(sent)


def _read(path: str, kind: str | None, bit_order: BitOrder, length: int | None) -> Bits:
    if file_type(path, kind, ("bits", "hex")) == "hex":
        return read_hex(path, length, bit_order)
    if bit_order is not BitOrder.MSB:
        raise HarqError("--bit-order is for hex words; name the file .hex, or give --file-type hex")
    return read_bits(path, length)
