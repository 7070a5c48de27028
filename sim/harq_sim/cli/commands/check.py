"""`harq check`."""

from dataclasses import dataclass, replace
from typing import Annotated

import typer

from harq_golden import HarqError, Stage, encode
from harq_golden.formats.names import look_up

from ...files import BitOrder
from ...files.bit_file import BitFile
from ...files.text import name_of
from ...files.waveforms import Probes, is_simulated
from ...files.words import padding_fault
from ...presentation.fields import transmission_fields
from ...vectors import checking
from ...vectors.checking.buffer_files import check_buffer_files
from ..options import (
    AttemptOption,
    FormatOptions,
    JsonOption,
    VersionOptions,
    argument,
    attempts_up_to,
    flag,
    option,
    refuse,
)
from ..output import show

BUFFER = "buffer"
STAGES = {name: name for name in (*Stage, BUFFER)}


@dataclass(frozen=True)
class _BitOptions:
    """Those for the stages of the transmitter."""

    payload: Annotated[str | None, option("FILE", "What your design was given to send.")] = None
    attempt: AttemptOption = None
    bit_order: Annotated[
        str | None, option("msb|lsb", "Which end of a word comes first, in payload and dump.")
    ] = None
    payload_bit_order: Annotated[str | None, option("msb|lsb", "The payload's alone.")] = None
    dump_bit_order: Annotated[str | None, option("msb|lsb", "The dump's alone.")] = None
    payload_file_type: Annotated[str | None, option("TYPE", "Overrides its suffix.")] = None
    payload_word_width: Annotated[int | None, option("N", "The bits in each of its words.")] = None


@dataclass(frozen=True)
class _BufferOptions:
    soft_width: Annotated[int | None, option("N", "For a fixed-point buffer: its bits.")] = None
    input_width: Annotated[int | None, option("N", "Those of the --soft words, if fewer.")] = None
    soft_file_type: Annotated[str | None, option("TYPE", "Overrides the --soft suffixes.")] = None
    tolerance: Annotated[
        float | None, option("X", "For a floating-point buffer: how far a value may be off.")
    ] = None
    layout: Annotated[
        str | None, option("decoder|stored", "A buffer's order (default: as the dump suits).")
    ] = None


@dataclass(frozen=True)
class _WaveformOptions(Probes):
    clock: Annotated[
        str | None, option("NAME", "In a waveform: the clock, unless each row of a CSV is one.")
    ] = None
    data: Annotated[str | None, option("NAME", "In a waveform: the stream's data.")] = None
    valid: Annotated[str | None, option("NAME", "Its valid (default: always high).")] = None
    ready: Annotated[str | None, option("NAME", "Its ready (default: always high).")] = None
    radix: Annotated[
        str | None, option("NAME", "binary, octal, decimal or hex, if a CSV does not tell.")
    ] = None
    skip_beats: Annotated[int | None, option("N", "Leave out a waveform's first beats.")] = None
    beats: Annotated[int | None, option("N", "Take only so many (default: all).")] = None

    def probes(self, path: str, file_type: str | None) -> Probes | None:
        """None, unless the dump is a waveform."""
        if self.data is not None or is_simulated(path, file_type):
            return self
        refuse("is for a waveform, and needs --data", **vars(self))
        return None


def check(
    options: FormatOptions,
    files: Annotated[
        list[str], argument("DUMP", "Your design's output or waveform, or - for stdin.")
    ],
    choice: VersionOptions,
    bits: _BitOptions,
    buffer: _BufferOptions,
    waveform: _WaveformOptions,
    stage: Annotated[str, option("NAME", f"One of {', '.join(STAGES)}.")] = "channel",
    file_type: Annotated[str | None, option("TYPE", "Overrides the dump's suffix.")] = None,
    word_width: Annotated[int | None, option("N", "The bits in a word of the dump.")] = None,
    soft: Annotated[
        list[str] | None, option("FILE...", "For a buffer: the soft input of each transmission.")
    ] = None,
    search: Annotated[
        bool, flag("--search", "Find the formats and versions that the options leave open.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Compare your design's output with the model, and say why it differs.

    The first wrong bit is traced back through the chain. A mistake is named only if it explains
    the whole dump. The exit code is 1 on a mismatch.
    """
    if search:
        refuse("is not for --search", scheme=choice.scheme, attempt=bits.attempt, soft=soft)
        refuse(
            "is not for --search", frame=choice.frame, processes=choice.processes, **vars(buffer)
        )
    else:
        choice.check(attempt=bits.attempt)
    stage = look_up("stage", stage, STAGES)
    *more, path = files
    if more and len(soft or ()) != 1:
        raise HarqError(f"give one DUMP, not {len(files)}")
    soft = [*(soft or ()), *more]
    if [path, bits.payload, *soft].count("-") > 1:
        raise HarqError("standard input can hold only one of the files")

    dump = BitFile(
        path, file_type, bits.dump_bit_order, word_width, waveform.probes(path, file_type)
    )

    if search:
        matches = _search(dump, bits, options, choice.xrvs(), stage)
        show(as_json, matches.as_dict(), matches)
        raise typer.Exit(0 if matches else 1)
    if stage == BUFFER:
        if dump.probes:  # A beat may hold several values.
            dump = dump._replace(bit_order=dump.bit_order or bits.bit_order)
            bits = replace(bits, bit_order=None, dump_bit_order=None)
        refuse("is not for --stage buffer", **vars(bits))
        if not soft:
            raise HarqError("the soft inputs are missing; give --soft with one for each attempt")
        formats = options.formats(len(soft))
        versions = choice.versions(formats, "one value for each --soft file")
        verdict = check_buffer_files(dump, soft, formats, versions, **vars(buffer))
        used = {"transmissions": list(map(transmission_fields, formats, versions))}
    else:
        refuse("goes with --stage buffer", soft=soft or None, **vars(buffer))
        if bits.payload is None:
            raise HarqError("the payload is missing; give --payload")
        payload, dump = _ordered(bits, dump)
        count = attempts_up_to(bits.attempt)
        block, padding = payload.payload(options.block_size())
        formats = options.formats(count, len(block))
        fmt, version = formats[-1], choice.versions(formats)[-1]
        found, width = dump.dump(len(encode(block, fmt, version, stage)))
        verdict = checking.check(
            found, block, fmt, version, stage, word_width=width, payload_padding=padding
        )
        # Only a dump that is accounted for, bit by bit, shows that the payload was read rightly.
        if padding.any() and not (verdict.equal or verdict.as_dict()["explanations"]):
            raise HarqError(f"{name_of(bits.payload)}: {padding_fault(len(padding))}")
        used = transmission_fields(fmt, version)

    show(as_json, verdict.as_dict() | used, verdict)
    if not verdict.equal:
        raise typer.Exit(1)


def _search(
    dump: BitFile, bits: _BitOptions, options: FormatOptions, xrvs: list[int] | None, stage: str
) -> checking.Matches:
    payload, dump = _ordered(bits, dump)
    block = None if bits.payload is None else payload.payload(options.block_size())[0]
    found, width = dump.dump()
    known = {key: value for key, value in vars(options).items() if value is not None}
    return checking.search_formats(found, block, xrvs=xrvs, stage=stage, word_width=width, **known)


def _ordered(bits: _BitOptions, dump: BitFile) -> list[BitFile]:
    """Payload and dump, with --bit-order for those that have words and no order of their own."""
    packing = bits.payload_file_type, bits.payload_bit_order, bits.payload_word_width
    payload, shared = BitFile(bits.payload or "-", *packing), bits.bit_order
    why = "is for words; name the file .hex or .memb, or give its type"
    if not payload.has_words:
        refuse(why, payload_bit_order=payload.bit_order, payload_word_width=payload.word_width)
    if not dump.has_words:
        refuse(why, dump_bit_order=dump.bit_order, word_width=dump.word_width)
    if shared is not None and BitOrder(shared) is BitOrder.LSB:
        refuse(why, bit_order=None if payload.has_words or dump.has_words else shared)
    return [file._replace(bit_order=file.bit_order or shared) for file in (payload, dump)]
