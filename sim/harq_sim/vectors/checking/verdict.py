"""What a check found, as data and as text."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from typing import Any

from harq_golden import Format
from harq_golden.arrays import Soft

from .comparison import Dump
from .search import EVIDENCE, Mistakes, counted, evidence
from .trace import BitOrigin

_MOST_FEEDERS = 8


class Verdict:
    """What `check` and `check_buffer` return. `str()` gives what `harq check` prints."""

    def __init__(self, lines: list[str], facts: dict[str, Any]) -> None:
        self._lines, self._facts = lines, facts

    @property
    def equal(self) -> bool:
        return bool(self._facts["equal"])

    def __bool__(self) -> bool:
        # Else `assert check(...)` could never fail.
        return self.equal

    def __str__(self) -> str:
        return "\n".join(self._lines)

    __repr__ = __str__

    def as_dict(self) -> dict[str, Any]:
        """What `harq check --json` prints."""
        return deepcopy(self._facts)


def tally(dump: Dump, right: Soft) -> dict[str, Any]:
    """The counts, and the first wrong value for the caller to trace."""
    span, wrong = dump.compare(right)
    first = None
    if len(wrong):
        at = int(wrong[0])
        first = {"position": at, "found": dump.values[at].item(), "expected": right[at].item()}
    return {
        "equal": dump.fits(right) and not len(wrong),
        "length": len(right) if dump.fits(right) else len(dump.values),
        "expected_length": len(right),
        "compared": len(span),
        "wrong": len(wrong),
        "first_wrong": first,
    }


def verdict(
    dump: Dump,
    fmt: Format,
    title: str,
    facts: dict[str, Any],
    explanations: Sequence[Mistakes],
    notes: Sequence[str] = (),
) -> Verdict:
    lines = [str(fmt), title, _outcome(facts, dump.unit)]
    if first := facts["first_wrong"]:
        found, expected = (f"{first[key]:.10g}" for key in ("found", "expected"))
        lines += [f"first wrong {dump.unit}: position {first['position']} is {found}"]
        lines[-1] += f", and should be {expected}"
        lines += [f"  {line}" for line in _origin(first, fmt)]
    if not facts["equal"]:
        lines += _diagnosis(dump, explanations)
    if place := facts.get("unexplained"):
        stream = f", {place['stream']} stream" if place["stream"] else ""
        lines += [f"first unexplained: stage {place['stage']}{stream}"]
        lines += [f"  {line}" for line in place["text"].split("; ") if line]
    listed = [
        [{"mistake": each.name, "text": each.text, **each.details} for each in mistakes]
        for mistakes in explanations
    ]
    lines += [f"note: {note}" for note in notes]
    return Verdict(lines, facts | {"explanations": listed, "notes": list(notes)})


def _outcome(facts: dict[str, Any], unit: str) -> str:
    if facts["equal"]:
        return f"EQUAL: all {counted(facts['compared'], unit)} agree"
    differ = f"{facts['wrong']} of {counted(facts['compared'], unit)} wrong"
    if facts["length"] == facts["expected_length"]:
        return f"MISMATCH: {differ}"
    size = f"the dump has {counted(facts['length'], unit)}, not {facts['expected_length']}"
    return f"MISMATCH: {size}; {differ}"


def _diagnosis(dump: Dump, explanations: Sequence[Mistakes]) -> list[str]:
    texts = ["; and ".join(each.text for each in mistakes) for mistakes in explanations]
    if len(texts) == 1:
        return [f"explanation: {texts[0]}"]
    if texts:
        return [f"{len(texts)} explanations fit equally:", *(f"  {text}" for text in texts)]
    if len(dump.values) > 1 and (dump.values == dump.values[0]).all():
        return [f"no explanation: every {dump.unit} of the dump is {dump.values[0]:.10g}"]
    if evidence(dump, dump.values) < EVIDENCE:
        return ["no explanation: the dump is too short or too regular to tell mistakes apart"]
    return ["no explanation: the dump proves none of the usual mistakes"]


def _origin(trace: BitOrigin, fmt: Format) -> Iterator[str]:
    if place := _place(trace, fmt):
        yield place + (", inverted by rearrangement" if trace.get("inverted") else "")
    if "collected_position" in trace:
        scrambled = ", inverted by the scrambler" if trace.get("scrambler_inverts") else ""
        yield f"collected bit {trace['collected_position']}{scrambled}"
    if "stream" in trace:
        stored = trace["buffer_position"]
        held = "cut by the first rate matching" if stored is None else f"buffer position {stored}"
        yield f"{trace['stream']} stream, position {trace['stream_position']}; {held}"
    coded = f"coded bit {trace['coded_position']}: " if "coded_position" in trace else ""
    part = trace["part"].replace("crc", "CRC")
    part = f"{part} bit {trace['part_position']}" if "part_position" in trace else f"a {part} bit"
    yield f"{coded}code block {trace['code_block']}, position {trace['block_position']}, {part}"
    if "fed_by" in trace:
        yield from _fed_by(trace["fed_by"], fmt)


def _fed_by(feeders: list[BitOrigin], fmt: Format) -> Iterator[str]:
    if not feeders:
        yield "fed by no channel bit"
    for each in feeders[:_MOST_FEEDERS]:
        value = f"{each['value']:.10g}{', negated' if each['negated'] else ''}"
        bit = f"channel bit {each['position']} ({_place(each, fmt)})"
        yield f"fed by transmission {each['transmission']}, {bit}: {value}"
    if len(feeders) > _MOST_FEEDERS:
        yield f"and by {len(feeders) - _MOST_FEEDERS} more"


def _place(trace: BitOrigin, fmt: Format) -> str:
    parts = []
    if "physical_channel" in trace:
        kind = "physical channel" if fmt.channel.is_uplink else "code"
        parts += [f"{kind} {trace['physical_channel']}"]
    if "symbol" in trace:
        parts += [f"symbol {trace['symbol']}"]
        if fmt.modulation.pairs:
            bit = trace["symbol_bit"]
            parts += [f"bit {bit} = {'iq'[bit % 2]}{bit // 2 + 1}"]
    return ", ".join(parts)
