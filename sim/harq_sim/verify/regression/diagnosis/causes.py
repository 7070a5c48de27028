"""Examining a few blocks of every failed case, and grouping the cases by what that shows."""

import re
import time
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from harq_golden import Channel
from harq_tb.design import Design
from harq_tb.prediction.decoding import Described

from ....presentation.fields import transmission_fields
from ....runtime.progress import Progress, silent
from ....vectors.checking.search import counted
from .checks import Finding, Way, examine
from .symptoms import MOST_BLOCKS, CauseKind, Exchange, Symptoms

MOST_SECONDS = 30
"""Of CPU time, after which no further block is examined."""
_ENOUGH_EXPLAINED = 2
_UNEXPLAINED = "blocks are wrong, and the diagnosis finds no mistake that reproduces them"
_UNEXAMINED = "blocks are wrong, and the diagnosis had no time left for them"


class Example(NamedTuple):
    """The smallest format in which a cause was seen."""

    case: str
    command: int
    sent: list[Described]
    """One transmission, or all that a soft buffer held."""

    def options(self) -> str:
        """For `harq vectors` and `harq explain`. A version that has no Xrv has no option."""
        formats, last = [each.fmt for each in self.sent], self.sent[-1].fmt
        if len(set(formats)) == 1:
            formats = [last]
        is_edch = last.channel is Channel.EDCH
        options: dict[str, Sequence[object]] = {
            "channel": [last.channel],
            "modulation": [None if is_edch else fmt.modulation for fmt in formats],
            "tb-size": [last.tb_size],
            "n-data": [fmt.n_data for fmt in formats],
            "n-ir": [last.n_ir],
            "xrv": [each.version.xrv(each.fmt.modulation) for each in self.sent],
        }
        given = {name: values for name, values in options.items() if None not in values}
        return " ".join(f"--{name} {','.join(map(str, each))}" for name, each in given.items())

    def fields(self) -> dict[str, Any]:
        sent = [transmission_fields(each.fmt, each.version) for each in self.sent]
        return {"case": self.case, "command": self.command, "transmissions": sent}

    def __str__(self) -> str:
        sent = "; then ".join(map(str, self.sent))
        return f"{sent} (command {self.command} of {self.case})"


@dataclass(frozen=True)
class Cause:
    kind: CauseKind
    text: str
    """A mistake's numbers are those of the smallest format."""
    cases: tuple[str, ...]
    smallest: Example | None
    explanations: Sequence[Way] = ()
    """The ways that reproduce the smallest format's block. `text` tells the first."""
    notes: Sequence[str] = ()
    """What else the check says of that block."""

    def lines(self) -> list[str]:
        """What there is to say after its text."""
        lines = [f"fits as well: {_text(way)}" for way in self.explanations[1:]]
        if self.smallest:
            lines += [f"smallest format: {self.smallest}", f"options: {self.smallest.options()}"]
        return lines + [f"note: {note}" for note in self.notes]

    def as_dict(self) -> dict[str, Any]:
        smallest = self.smallest and self.smallest.fields() | {"options": self.smallest.options()}
        return vars(self) | {"smallest": smallest}


@dataclass(frozen=True)
class Diagnosis:
    causes: Sequence[Cause] = ()
    """Mistakes come first, and of each kind the cause with the most cases."""
    wrong: int = 0
    examined: int = 0
    explained: int = 0
    """These three count blocks."""

    def __str__(self) -> str:
        return (
            f"{counted(self.wrong, 'wrong block')}: {self.examined} examined,"
            f" and {self.explained} of those reproduced exactly"
        )


class _Sighting(NamedTuple):
    case: str
    text: str
    exchange: Exchange | None
    finding: Finding = Finding()

    @property
    def size(self) -> float:
        return self.exchange.size if self.exchange and self.exchange.inputs else float("inf")


def diagnose(
    design: Design, failed: Mapping[str, Symptoms], progress: Progress = silent
) -> Diagnosis:
    """A case has a cause for each mistake that was proven in it, and one for its fault."""
    examined = _examine(design, failed, progress)
    explained = [each for own in examined.values() for each in own if each.finding.ways]
    votes = Counter(key for each in explained for key in set(map(_key, each.finding.ways)))
    groups: dict[tuple[CauseKind, Hashable], list[_Sighting]] = defaultdict(list)
    for case, _, exchange, (ways, notes) in explained:
        # Of the ways that fit one block, the likeliest is the one that fits the most others.
        ways = sorted(ways, key=lambda way: -votes[_key(way)])
        sighting = _Sighting(case, _text(ways[0]), exchange, Finding(ways, notes))
        groups[CauseKind.MISTAKE, _key(ways[0])].append(sighting)
    for case, (_, blocks, fault) in failed.items():
        if fault:
            # Only a number after a colon, which is a line of a file, tells two messages apart.
            key = re.sub(r"(?<![:\d])\d+", "", fault.text)
            groups[fault.kind, key].append(_Sighting(case, fault.text, fault.at))
        elif not examined[case]:
            groups[CauseKind.UNEXAMINED, None].append(_Sighting(case, _UNEXAMINED, blocks[0]))
        elif not any(each.finding.ways for each in examined[case]):
            groups[CauseKind.UNEXPLAINED, None] += examined[case]
    causes = [_cause(kind, sightings) for (kind, _), sightings in groups.items()]
    causes.sort(key=lambda cause: (list(CauseKind).index(cause.kind), -len(cause.cases)))
    wrong = sum(each.wrong for each in failed.values())
    return Diagnosis(causes, wrong, sum(map(len, examined.values())), len(explained))


def _examine(
    design: Design, failed: Mapping[str, Symptoms], progress: Progress
) -> dict[str, list[_Sighting]]:
    """In rounds, the cheapest first, so that every case has its turn before time runs out."""
    examined: dict[str, list[_Sighting]] = {case: [] for case in failed}
    deadline = time.process_time() + MOST_SECONDS
    for turn in range(MOST_BLOCKS):
        due = {
            case: each.blocks[turn]
            for case, each in failed.items()
            if turn < len(each.blocks)
            and sum(bool(seen.finding.ways) for seen in examined[case]) < _ENOUGH_EXPLAINED
        }
        for done, case in enumerate(sorted(due, key=lambda case: due[case].size), start=1):
            if time.process_time() >= deadline:
                return examined
            finding = examine(design, due[case])
            examined[case].append(_Sighting(case, _UNEXPLAINED, due[case], finding))
            progress(f"diagnose block {turn + 1} of {case}", done, len(due))
    return examined


def _cause(kind: CauseKind, sightings: list[_Sighting]) -> Cause:
    case, text, exchange, finding = min(sightings, key=lambda each: each.size)
    example = None
    if exchange and exchange.inputs:
        example = Example(case, exchange.command, exchange.sent)
    cases = tuple(dict.fromkeys(each.case for each in sightings))
    return Cause(kind, text, cases, example, *finding)


def _key(way: Way) -> Hashable:
    """What a mistake has in common over all formats."""
    return tuple(tuple(map(step.get, ("mistake", "stage", "stream", "parameter"))) for step in way)


def _text(way: Way) -> str:
    return "; and ".join(step["text"] for step in way)
