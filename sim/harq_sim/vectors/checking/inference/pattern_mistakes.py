"""Fitting e_ini, e_plus and e_minus, stream by stream."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations, islice, product
from math import log2
from typing import Any

import numpy as np

from harq_golden.arrays import Bits, Indices
from harq_golden.mapping.rate_matching import STREAM_NAMES

from ..search import Mistake, Mistakes
from .collection import CODED_ORDER
from .patterns import AGAIN, ENDINGS, HELD, ZEROS, A, Key, Pattern, second_pattern, sieve
from .rate_matching import RateMatching
from .step import USUAL, Suspect

PARAMETERS = Pattern._fields[:3]
_STAGES = {1: "first", 2: "second"}
_SOME_STREAMS = [some for count in (1, 2, 3) for some in combinations(range(3), count)]
_SHARES = [Fraction(n, 8) for n in range(1, 8)]
"""Of e_plus, by which some version moves e_ini."""
_MOST_FITS = 8
SHORTEST = 16
"""Fewer stored bits show no pattern, however often they are repeated."""

Fit = tuple[Mistakes, dict[Key, Any]]


def usual_patterns(step: RateMatching, given: Bits) -> Iterator[Suspect]:
    """One slip in the formulas, made in any of the streams in which it shows."""
    right = step.apply(given)
    for stage in _STAGES:
        slips: dict[str, dict[int, Fit]] = {}
        for stream in range(3):
            for slip, (remark, values) in _slips(step, len(given), stage, stream).items():
                fit = _fit(step, len(given), stage, stream, values, remark, 0)
                if fit[0] and (step.changing(fit[1]).apply(given) != right).any():
                    slips.setdefault(slip, {})[stream] = fit
        for (slip, fits), some in product(slips.items(), _SOME_STREAMS):
            if fits.keys() >= set(some):
                (first, *rest), faulty = _joined(step, [fits[stream] for stream in some])
                # A wrong comparison serves all streams, and often changes a single bit.
                cost = 1 if slip == "above" and len(some) == len(fits) else USUAL
                mistakes = first._replace(cost=cost), *rest
                yield from _endings(mistakes, faulty, len(given))
                if stage == 1:  # Hardware seldom counts what its pattern keeps.
                    yield Suspect(mistakes, faulty.changing({"stored by formula": True}))


def _endings(mistakes: Mistakes, faulty: RateMatching, length: int) -> Iterator[Suspect]:
    yield Suspect(mistakes, faulty)
    streams = enumerate(faulty.streams(length))
    short = [n for n, each in streams if each.second.kept(each.stored) < each.sent]
    *first, last = mistakes
    for ending in (HELD, AGAIN) if short else ():
        ended = last._replace(text=last.text + _ran_out(ending), cost=last.cost + 1)
        yield Suspect((*first, ended), faulty.changing({(2, n, "ending"): ending for n in short}))


def _ran_out(ending: str) -> str:
    return f"; a stream then runs out of bits, and {ending}" * (ending != ZEROS)


def _slips(
    step: RateMatching, length: int, stage: int, stream: int
) -> dict[str, tuple[str, dict[str, Any]]]:
    own, a = step.streams(length)[stream], A[stream]
    right, x = (own.first, own.length) if stage == 1 else (own.second, own.stored)
    if own.stored < SHORTEST:
        return {}

    def derived(a: int, x: int) -> dict[str, Any]:
        pattern = Pattern(x, a * x, a * abs(x - own.stored))
        if stage == 2:
            pattern = second_pattern(a, x, own.sent, right.repeats, step.version)
        return dict(zip(PARAMETERS, pattern, strict=False))

    slips: dict[str, tuple[str, dict[str, Any]]] = {
        "1": ("", {"e_ini": 1}),
        "0": ("", {"e_ini": 0}),
        "X": ("; that is the stream's length, not moved by r or s", {"e_ini": x}),
        "e_plus": ("", {"e_ini": right.e_plus}),
        "above": ("; a test of e < 0 in place of e ≤ 0 does the same", {"e_ini": right.e_ini + 1}),
        "below": ("", {"e_ini": right.e_ini - 1}),
        "a": (f"; that is a = {3 - a} in place of {a}", derived(3 - a, x)),
        "longer": (f"; that is a stream of {x + 1} bits in place of {x}", derived(a, x + 1)),
        "shorter": (f"; that is a stream of {x - 1} bits in place of {x}", derived(a, x - 1)),
    }
    for share in _SHARES if stage == 2 else ():
        e_ini = (x - share * int(right.e_plus) // 1 - 1) % right.e_plus + 1
        remark = f"; that is the stream's length less {share} of e_plus"
        slips[str(share)] = remark, {"e_ini": e_ini}
    return slips


def fitted_patterns(step: RateMatching, given: Bits, seen: Bits) -> Iterator[Suspect]:
    """Any value of one parameter in each wrong stream, with every stream in its right places."""
    wrong, places = seen ^ step.apply(given) == 1, step.places(len(given))
    fits = {
        stream: sorted(_fits(step, given, seen, stream), key=lambda fit: fit[0][0].cost)
        for stream in range(3)
        if wrong[places[stream]].any()
    }
    if step.collection.kind == CODED_ORDER:  # There, one wrong pattern moves all streams.
        yield from (Suspect(*_joined(step, [fit])) for each in fits.values() for fit in each)
    elif fits:
        for way in islice(product(*fits.values()), _MOST_FITS):
            yield Suspect(*_joined(step, list(way)))


def _fits(step: RateMatching, given: Bits, seen: Bits, stream: int) -> Iterator[Fit]:
    length = len(given)
    own, places = step.streams(length)[stream], step.places(length)[stream]
    others = [step.coded(*each) for each in enumerate(step.triples(length)) if each[0] != stream]
    between, bits = np.sort(np.concatenate(others)), np.append(given, np.uint8(0))
    in_order = step.collection.kind == CODED_ORDER

    def is_wrong(faulty: RateMatching, key: Key, values: Indices, j: Indices) -> Any:
        triples = faulty.changing({key: values}).streams(length)[stream].source(j)
        coded = step.coded(stream, triples).clip(max=length)
        return seen[j + between.searchsorted(coded) if in_order else places[j]] ^ bits[coded] == 1

    for stage, name in (2, "e_ini"), (1, "e_ini"), (2, "e_minus"), (2, "e_plus"):
        right, key = own.first if stage == 1 else own.second, (stage, stream, name)
        if own.stored < SHORTEST or not (stage == 2 or right.e_minus):
            continue
        # Every ending leaves the first half alone.
        early = values_of(right, name, stage)
        early = sieve(early, np.arange(own.sent // 2), partial(is_wrong, step, key))
        for ending in ENDINGS:
            ended: dict[Key, Any] = {(2, stream, "ending"): ending}
            values = sieve(early, np.arange(own.sent), partial(is_wrong, step.changing(ended), key))
            if len(values):
                remark = _ran_out(ending)
                mistakes, changes = nearest(step, length, stage, stream, name, values, remark)
                if mistakes:
                    yield mistakes, changes | ended
                break


def values_of(right: Pattern, name: str, stage: int) -> Indices:
    if name != "e_ini":
        return np.arange(name == "e_plus", min(2 * (right.e_plus + right.e_minus), 2**18) + 1)
    # Outside 1 to e_plus, the first stage would keep another number of bits.
    return (
        np.arange(1, right.e_plus + 1) if stage == 1 else np.arange(-right.e_plus, 2 * right.e_plus)
    )


def nearest(
    step: RateMatching,
    length: int,
    stage: int,
    stream: int,
    name: str,
    values: Indices,
    remark: str = "",
) -> Fit:
    """Of values that all give the dump, the one nearest to the right one."""
    own = step.streams(length)[stream]
    distances = abs(values - getattr(own.first if stage == 1 else own.second, name))
    cost = 4 + log2(1 + distances.min()) + 2 * (name != "e_ini")
    found = {name: values[distances.argmin()]}
    return _fit(step, length, stage, stream, found, span(values) + remark, cost)


def span(values: Indices) -> str:
    if len(values) == 1:
        return ""
    which = "every value" if np.ptp(values) < len(values) else f"{len(values)} values"
    return f" ({which} from {values.min()} to {values.max()} would give these bits)"


def _fit(
    step: RateMatching,
    length: int,
    stage: int,
    stream: int,
    values: dict[str, Any],
    remark: str,
    cost: float,
) -> Fit:
    own, mistakes = step.streams(length)[stream], list[Mistake]()
    right = own.first if stage == 1 else own.second
    verb = "repeated" if right.repeats else "punctured"
    subject = STREAM_NAMES[stream] if stream else "the systematic stream"
    for name, value in values.items():
        found, expected = int(value), int(getattr(right, name))
        if found != expected:
            text = f"{subject} was {verb}{' in the first stage' * (stage == 1)} with {name} ="
            text += f" {found}, and {step.clause(stage)} gives {expected}"
            details: dict[str, Any] = {"found": found, "expected": expected}
            details["stream"] = STREAM_NAMES[stream]
            mistakes += [step.mistake(f"{_STAGES[stage]}-stage", text, name, 0, **details)]
    if mistakes:
        mistakes[-1] = mistakes[-1]._replace(text=mistakes[-1].text + remark, cost=cost)
    return tuple(mistakes), {(stage, stream, name): int(value) for name, value in values.items()}


def _joined(step: RateMatching, fits: list[Fit]) -> tuple[Mistakes, RateMatching]:
    changes = {key: value for _, each in fits for key, value in each.items()}
    return tuple(each for mistakes, _ in fits for each in mistakes), step.changing(changes)
