"""`harq check`."""

from typing import Annotated

import typer

from harq_golden import Format, HarqError, Stage, Version, encode
from harq_golden.errors import whole_number
from harq_golden.formats.names import look_up
from harq_golden.formats.version import as_version
from harq_golden.signalling.control import MAX_ATTEMPTS

from ...files import BitOrder, load_soft
from ...files.bit_file import BitFile
from ...files.received import load_demapped
from ...files.text import name_of
from ...files.words import padding_fault
from ...options.versions import FrameOption, ProcessesOption, SchemeOption, check_choice
from ...presentation.fields import transmission_fields
from ...settings.formats import FormatOptions, takes_format
from ...settings.versions import rv
from ...vectors import checking
from ...vectors.checking.buffer_files import exported_width, require_signs
from ..options import JsonOption, option, whole_numbers
from ..output import print_json

BUFFER = "buffer"
STAGES = {name: name for name in (*Stage, BUFFER)}


@takes_format
def check(
    options: FormatOptions,
    files: Annotated[
        list[str], typer.Argument(metavar="DUMP", help="Your design's output, or - for stdin.")
    ],
    xrv: Annotated[
        str | None, option("N", "Xrv, or edch's RV index; for a buffer, one for each --soft.")
    ] = None,
    scheme: SchemeOption = None,
    attempt: Annotated[
        int | None, option("N", "Which attempt, counted from 1 (default: 1).")
    ] = None,
    frame: FrameOption = None,
    processes: ProcessesOption = None,
    stage: Annotated[
        str, option("NAME", f"One of {', '.join(STAGES)} (default: channel).")
    ] = "channel",
    payload: Annotated[str | None, option("FILE", "What your design was given to send.")] = None,
    bit_order: Annotated[
        str | None, option("msb|lsb", "Which end of a word comes first, in payload and dump.")
    ] = None,
    payload_bit_order: Annotated[str | None, option("msb|lsb", "The payload's alone.")] = None,
    dump_bit_order: Annotated[str | None, option("msb|lsb", "The dump's alone.")] = None,
    file_type: Annotated[str | None, option("TYPE", "Overrides the dump's suffix.")] = None,
    payload_file_type: Annotated[str | None, option("TYPE", "Overrides the payload's.")] = None,
    word_width: Annotated[int | None, option("N", "The bits in a word of the dump.")] = None,
    payload_word_width: Annotated[int | None, option("N", "Those of the payload.")] = None,
    soft: Annotated[
        list[str] | None, option("FILE...", "For a buffer: the soft input of each transmission.")
    ] = None,
    soft_width: Annotated[int | None, option("N", "For a fixed-point buffer: its bits.")] = None,
    input_width: Annotated[int | None, option("N", "Those of the --soft words, if fewer.")] = None,
    soft_file_type: Annotated[str | None, option("TYPE", "Overrides the --soft suffixes.")] = None,
    tolerance: Annotated[
        float | None, option("X", "For a floating-point buffer: how far a value may be off.")
    ] = None,
    layout: Annotated[
        str | None, option("decoder|stored", "A buffer's order (default: as the dump suits).")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Compare your design's output with the model, and say why it differs.

    The first wrong bit is traced back through the chain. A mistake is named only if it explains
    the whole dump. The exit code is 1 on a mismatch.
    """
    check_choice(xrv, scheme, attempt=attempt, frame=frame, processes=processes)
    stage = look_up("stage", stage, STAGES)
    *more, dump = files
    if more and len(soft or ()) != 1:
        raise HarqError(f"give one DUMP, not {len(files)}")
    soft = [*(soft or ()), *more]
    if [dump, payload, *soft].count("-") > 1:
        raise HarqError("standard input can hold only one of the files")

    def versions_of(formats: list[Format]) -> list[Version]:
        if scheme is not None:
            sequence = rv(scheme, formats, frame=frame or 0, processes=processes)
            return [each.version for each in sequence]
        xrvs = whole_numbers("--xrv", xrv or "")
        if len(xrvs) != len(formats):
            due = "one value for each --soft file" if stage == BUFFER else "one value"
            raise HarqError(f"--xrv needs {due}: {len(formats)}, not {len(xrvs)}")
        return list(map(as_version, xrvs, formats))

    if stage == BUFFER:
        _refuse(
            "is not for --stage buffer",
            payload=payload,
            attempt=attempt,
            bit_order=bit_order,
            payload_bit_order=payload_bit_order,
            dump_bit_order=dump_bit_order,
            payload_file_type=payload_file_type,
            payload_word_width=payload_word_width,
        )
        if not soft:
            raise HarqError("the soft inputs are missing; give --soft with one for each attempt")
        formats = options.formats(len(soft))
        versions = versions_of(formats)
        if soft_width is None and tolerance is None:
            soft_width = exported_width([*soft, dump])
        width = soft_width if input_width is None else input_width
        sent = [
            load_demapped(path, fmt, soft_file_type, width)[0]
            for path, fmt in zip(soft, formats, strict=True)
        ]
        # Values beyond the width are let through, for the diagnosis of missing saturation.
        width = soft_width if word_width is None else word_width
        values = load_soft(dump, file_type=file_type, soft_width=width)
        verdict = checking.check_buffer(
            values,
            sent,
            formats,
            versions,
            soft_width=soft_width,
            tolerance=tolerance,
            layout=layout,
        )
        if soft_width and not verdict.equal:
            for path, inputs in zip(soft, sent, strict=True):
                if input_width is None:
                    require_signs(path, soft_file_type, inputs, "--input-width")
            if word_width is None:
                require_signs(dump, file_type, values, "--word-width")
        used = {"transmissions": list(map(transmission_fields, formats, versions))}
    else:
        _refuse(
            "goes with --stage buffer",
            soft=soft or None,
            soft_width=soft_width,
            input_width=input_width,
            soft_file_type=soft_file_type,
            tolerance=tolerance,
            layout=layout,
        )
        if payload is None:
            raise HarqError("the payload is missing; give --payload")
        given = BitFile(payload, payload_file_type, payload_bit_order, payload_word_width)
        found = BitFile(dump, file_type, dump_bit_order, word_width)
        given, found = _ordered(given, found, bit_order)
        count = 1 if attempt is None else whole_number("--attempt", attempt, 1, MAX_ATTEMPTS)
        block, padding = given.payload(options.block_size())
        formats = options.formats(count, len(block))
        fmt, version = formats[-1], versions_of(formats)[-1]
        bits, width = found.dump(len(encode(block, fmt, version, stage)))
        verdict = checking.check(
            bits, block, fmt, version, stage, word_width=width, payload_padding=padding
        )
        # Only a dump that is accounted for, bit by bit, shows that the payload was read rightly.
        if padding.any() and not (verdict.equal or verdict.as_dict()["explanations"]):
            raise HarqError(f"{name_of(payload)}: {padding_fault(len(padding))}")
        used = transmission_fields(fmt, version)

    print_json(verdict.as_dict() | used) if as_json else print(verdict)
    if not verdict.equal:
        raise typer.Exit(1)


def _refuse(why: str, **options: object) -> None:
    """An option that would be ignored."""
    for name, value in options.items():
        if value is not None:
            raise HarqError(f"--{name.replace('_', '-')} {why}")


def _ordered(payload: BitFile, dump: BitFile, shared: str | None) -> list[BitFile]:
    """Both files, with --bit-order for those that have words and no order of their own."""
    why = "is for words; name the file .hex or .memb, or give its type"
    if not payload.has_words:
        _refuse(why, payload_bit_order=payload.bit_order, payload_word_width=payload.word_width)
    if not dump.has_words:
        _refuse(why, dump_bit_order=dump.bit_order, word_width=dump.word_width)
    if shared is not None and BitOrder(shared) is BitOrder.LSB:
        _refuse(why, bit_order=None if payload.has_words or dump.has_words else shared)
    return [file._replace(bit_order=file.bit_order or shared) for file in (payload, dump)]
