"""The lines that pass between us and a program. docs/your-program.md defines them."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from harq_golden.arrays import Integers
from harq_rtl import Status
from harq_tb.transactions import LONGEST_BLOCK, Command, Lanes, Trace
from harq_tb.user_design import UserDesign

from .complaints import Complaint, shown

VERSION = 1
GREETING = f"harq {VERSION}"

LONGEST_LINE = 3 * LONGEST_BLOCK * 16
"""In bytes: more triples than any block has, with generous padding."""

_STATUSES = {status.name.lower().encode(): status for status in Status}
_REPORT = re.compile(rb"(\w+)=(\d{1,9})")
_NOT_A_NUMBER = re.compile(rb"(?<!\S)(?![-+]?\d{1,18}(?!\S))\S+")


def requests(design: UserDesign, commands: Sequence[Command]) -> Iterator[str]:
    fixed = design.parameters.fixed_point
    yield f"{GREETING} iq_width={fixed.iq_width} soft_width={fixed.soft_width}\n"
    for descriptor, block in commands:
        fields, values = design.fields(descriptor), [] if block is None else block.tolist()
        if design.supports.any_version:
            del fields["xrv"], fields["b"]
        yield "".join(f"{name}={n} " for name, n in fields.items()) + f"values={len(values)}\n"
        yield " ".join(map(str, values)) + "\n"


class Answers:
    """Builds a trace from a program's lines. Raises `Complaint` at the first that is unsound."""

    def __init__(self, design: UserDesign, commands: Sequence[Command]) -> None:
        inputs = [block for _, block in commands if block is not None]
        self.trace = Trace([descriptor for descriptor, _ in commands], inputs)
        self._predictor, self._greeted = design.predictor(), False

    @property
    def complete(self) -> bool:
        return self._greeted and len(self.trace.statuses) == len(self.trace.descriptors)

    def add(self, line: bytes) -> None:
        if not (words := line.split()):
            return
        if self.complete:
            raise Complaint(f"the program printed more than its answers: '{shown(line[:60])}'")
        if self._greeted:
            self._answer(words)
        elif words == GREETING.encode().split():
            self._greeted = True
        else:
            raise Complaint(
                f"the program's first line must be '{GREETING}', not '{shown(line[:60])}'"
            )

    def _answer(self, words: list[bytes]) -> None:
        status = _STATUSES.get(words[0].lower())
        if status is None:
            raise Complaint(
                f"the program's answer starts with '{shown(words[0][:60])}', and not with ok,"
                " illegal, short or long; print all else on standard error"
            )
        widths, report = self._predictor.report_fields(), {}
        for word in words[1:]:
            if not (field := _REPORT.fullmatch(word)):
                break
            name, value = field[1].decode(), int(field[2])
            if name not in widths or name in report or value >> widths[name]:
                raise Complaint(f"the program's answer cannot have {shown(word[:60])}")
            report[name] = value
        if values := words[1 + len(report) :]:
            self.trace.outputs.append(_block(values, self._predictor.source))
        self.trace.statuses.append(status)
        self.trace.reports.append(self._predictor.report(**report))


def _block(words: list[bytes], lanes: Lanes) -> Integers:
    if junk := _NOT_A_NUMBER.search(b" ".join(words)):
        raise Complaint(f"the program gave '{shown(junk[0][:60])}' for a whole number")
    block = np.array(list(map(int, words)), np.int64)
    least = -(2 ** (lanes.width - 1)) * lanes.signed
    most = least + 2**lanes.width - 1
    for position in np.flatnonzero((block < least) | (block > most))[:1]:
        raise Complaint(
            f"the program gave {block[position]} at position {position}, outside {least} to {most}"
        )
    return block
