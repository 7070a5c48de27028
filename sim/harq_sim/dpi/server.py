"""Answers a bench's requests from the model. It keeps nothing between them.

A request is a verb and its arguments, each on a line, and then an empty line. An answer is one
digit and a text, and then a zero byte. The digit means what the exit code of `harq` does.
"""

import argparse
import re
import traceback
from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields
from itertools import takewhile
from typing import BinaryIO, NoReturn

import numpy as np

import harq_golden as golden
from harq_golden import Format, HarqError
from harq_golden.arrays import Bits, Integers, Soft

from ..backends.coding import combine
from ..settings.formats import FormatSettings
from ..vectors import checking

PROTOCOL = "1"

Answer = tuple[bool, str]
"""Whether all agreed, and the text."""


def serve(requests: BinaryIO, answers: BinaryIO, protocol: list[str]) -> None:
    lines = (line.decode(errors="replace").removesuffix("\n") for line in requests)
    while request := list(takewhile(bool, lines)):
        try:
            if protocol != [PROTOCOL]:
                raise HarqError("the bench has the files of another release; run `harq dpi` again")
            verb, *arguments = (line.removeprefix(":") for line in request)
            agreed, text = _VERBS[verb](*arguments)
            answer = f"{int(not agreed)}{text}"
        except HarqError as error:
            answer = f"2{error}"
        except Exception:
            answer = f"2{traceback.format_exc()}"
        answers.write(answer.encode() + b"\0")
        answers.flush()


def _encode(options: str, xrv: str, stage: str, payload: str) -> Answer:
    block = _bits(payload, "payload")
    return True, _digits(golden.encode(block, _format(options, len(block)), int(xrv), stage))


def _check(options: str, xrv: str, stage: str, payload: str, dump: str) -> Answer:
    block = _bits(payload, "payload")
    fmt = _format(options, len(block))
    verdict = checking.check(_bits(dump, "dump"), block, fmt, int(xrv), stage)
    return verdict.equal, str(verdict)


def _read(soft_width: str, *sent: str) -> Answer:
    return True, "".join(f"{value} " for value in _combined(soft_width, sent)[0].astype(int))


def _decode(iterations: str, soft_width: str, *sent: str) -> Answer:
    decoded = golden.decode(*_combined(soft_width, sent), iterations=int(iterations), signed=True)
    return bool(decoded.crc_ok), _digits(decoded.payload)


def _check_buffer(dump: str, soft_width: str, *sent: str) -> Answer:
    values = _numbers(dump, "dump")
    verdict = checking.check_buffer(values, *_transmissions(sent), soft_width=int(soft_width))
    return verdict.equal, str(verdict)


_VERBS: dict[str, Callable[..., Answer]] = {
    "encode": _encode,
    "check": _check,
    "read": _read,
    "decode": _decode,
    "check_buffer": _check_buffer,
}


class _Options(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise HarqError(f"in the format: {message}")


def _format(options: str, tb_size: int | None = None) -> Format:
    parser = _Options(add_help=False, allow_abbrev=False)
    for each in fields(FormatSettings):
        kind = int if each.type == int | None else str
        parser.add_argument(f"--{each.name.replace('_', '-')}", type=kind)
    return FormatSettings(**vars(parser.parse_args(options.split()))).formats(1, tb_size)[0]


def _transmissions(sent: tuple[str, ...]) -> tuple[list[Integers], list[Format], list[int]]:
    """Each is three lines: its format, its Xrv and its soft values."""
    if not sent:
        raise HarqError("the soft buffer is empty; combine a transmission first")
    soft = [_numbers(each, "soft input") for each in sent[2::3]]
    return soft, list(map(_format, sent[::3])), list(map(int, sent[1::3]))


def _combined(soft_width: str, sent: tuple[str, ...]) -> tuple[Soft, Format]:
    soft, formats, xrvs = _transmissions(sent)
    return combine(soft, formats, xrvs, soft_width=int(soft_width), signed=True), formats[0]


def _bits(text: str, what: str) -> Bits:
    return np.fromiter(_known(text, what), np.uint8)


def _numbers(text: str, what: str) -> Integers:
    return np.fromiter(_known(text.split(), what), np.int64)


def _known(values: Iterable[str], what: str) -> Iterator[int]:
    for position, value in enumerate(values):
        if not re.fullmatch(r"-?[0-9]+", value):
            raise HarqError(f"position {position} of the {what} is unknown (x or z)")
        yield int(value)


def _digits(bits: Bits) -> str:
    return "".join(map(str, bits.tolist()))
