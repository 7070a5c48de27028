"""`harq decode`."""

from typing import Annotated

import typer

from harq_golden import HarqError
from harq_golden.formats.version import as_version
from harq_golden.signalling.control import MAX_ATTEMPTS

from ...backends import coding
from ...backends.target import check_target
from ...files.received import RECEIVED_TYPES, holds_samples, load_received
from ...options.versions import FrameOption, ProcessesOption, SchemeOption, check_choice
from ...presentation.fields import transmission_fields
from ...settings.formats import FormatOptions, takes_format
from ...settings.limits import MAX_ESN0
from ...settings.versions import rv
from ..options import JsonOption, PortOption, TargetOption, whole_numbers
from ..output import bit_string, print_json, tell


@takes_format
def decode(
    options: FormatOptions,
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="SOFT...", help="For each transmission, LLRs, an .iq file, or - for stdin."
        ),
    ],
    xrv: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help="The Xrv of each file; for edch, the RV index."),
    ] = None,
    scheme: SchemeOption = None,
    frame: FrameOption = None,
    processes: ProcessesOption = None,
    target: TargetOption = "golden",
    port: PortOption = None,
    esn0: Annotated[
        float | None, typer.Option(metavar="DB", help="Es/N0 of the I/Q files, in dB.")
    ] = None,
    iterations: Annotated[int, typer.Option(metavar="N", help="Most turbo iterations.")] = 8,
    kind: Annotated[
        str | None,
        typer.Option(
            "--file-type",
            metavar="TYPE",
            help=f"Overrides the suffixes: {', '.join(RECEIVED_TYPES)}.",
        ),
    ] = None,
    soft_width: Annotated[
        int | None, typer.Option(metavar="N", help="The soft values are fixed point, of N bits.")
    ] = None,
    iq_width: Annotated[
        int | None, typer.Option(metavar="N", help="I and Q are fixed point, of N bits each.")
    ] = None,
    signed: Annotated[
        bool,
        typer.Option("--signed", help="A file with no negative value is a block of zeros."),
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Combine the transmissions of a block, and print its payload.

    A positive LLR means 0. --modulation, --codes and --n-data take one value, or a comma list
    with one for each file. If the CRC fails, no payload is printed and the exit code is 1.
    With --scheme, the files are attempts 1, 2 and so on, and the first fixes the band.
    """
    check_choice(xrv, scheme, frame=frame, processes=processes)
    target = check_target(target, port)
    xrvs = [] if xrv is None else whole_numbers("--xrv", xrv)
    _check_files(files, xrvs)
    formats = options.formats(len(files))
    if scheme is None:
        versions = list(map(as_version, xrvs, formats))
    else:
        sequence = rv(scheme, formats, frame=frame or 0, processes=processes)
        versions = [attempt.version for attempt in sequence]
    are_iq = [holds_samples(path, kind, soft_width, iq_width, esn0) for path in files]
    n0 = _noise_variance(esn0, needed=any(are_iq))
    received = [
        load_received(path, fmt, is_iq, kind, iq_width if is_iq else soft_width, signed)
        for path, fmt, is_iq in zip(files, formats, are_iq, strict=True)
    ]

    decoded = coding.decode(
        received,
        formats,
        versions,
        target=target,
        n0=n0,
        iterations=iterations,
        port=port,
        signed=True,  # Each file has shown its sign.
    )
    payload = bit_string(decoded.payload) if decoded.crc_ok else None
    if as_json:
        sent = list(map(transmission_fields, formats, versions))
        print_json(
            {"crc_ok": bool(payload), "payload": payload, "target": target, "transmissions": sent}
        )
    elif payload:
        print(payload)
    if not payload:
        mistake = coding.likely_mistake(received, formats, versions, n0=n0, iterations=iterations)
        chosen = "--xrv" if scheme is None else "the scheme's options"
        cure = f"check the format and {chosen}, or add a transmission"
        tell(f"the CRC failed: {mistake or cure}")
        raise typer.Exit(1)


def _check_files(files: list[str], xrvs: list[int]) -> None:
    if len(files) > MAX_ATTEMPTS:
        raise HarqError(f"the limit is {MAX_ATTEMPTS} transmissions, not {len(files)}")
    if xrvs and len(xrvs) != len(files):
        raise HarqError(f"--xrv needs one value for each file: {len(files)}, not {len(xrvs)}")
    if files.count("-") > 1:
        raise HarqError("standard input can hold only one transmission; put the others in files")


def _noise_variance(esn0: float | None, needed: bool) -> float | None:
    if esn0 is None:
        if needed:
            raise HarqError("I/Q samples need --esn0, their Es/N0 in dB")
        return None
    if not needed:
        raise HarqError("--esn0 is for I/Q samples; name the files .iq, or give --file-type iq")
    if not abs(esn0) <= MAX_ESN0:
        raise HarqError(f"--esn0 must be from -{MAX_ESN0} to {MAX_ESN0} dB, not {esn0}")
    return 10 ** (-esn0 / 10)
