"""Undoing the chain step by step, and trying each step's suspects on the dump."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from harq_golden import Channel, Format, Stage, Version
from harq_golden.arrays import Bits

from ..comparison import Dump
from ..search import EVIDENCE, FEW, Guess, Mistakes, cost, evidence, search, surprise
from .code_blocks import Segmentation
from .crc import Crc, Payload
from .encoder import Encoder
from .interleaver import Codes, Interleaver, Segments
from .rearrangement import Rearrangement
from .scrambler import Scrambler
from .step import UNKNOWN, Step, resized
from .stream_mistakes import SuspectedRateMatching

_LEAST_GAIN = 24
"""In bits. The best of some hundred wrong suspects gains about 8."""

Chain = Sequence[Step]
Garble = Callable[[Bits], Iterable[Guess]]


class View(NamedTuple):
    """A step with the model's input and output, and both as the dump shows them."""

    step: Step
    given: Bits
    due: Bits
    seen: Bits


def chain_of(fmt: Format, version: Version, taps: Sequence[Stage]) -> Chain:
    """The steps that lead to these taps."""
    steps: list[Step] = [Payload(fmt.tb_size), Crc()]
    steps += [] if fmt.channel.is_uplink else [Scrambler(fmt.code_block_size)]
    steps += [Segmentation(), Encoder(), SuspectedRateMatching.of(fmt, version)]
    steps += [Scrambler(None)] if fmt.channel is Channel.TDD else []
    if segments := fmt.channel.segments(fmt.modulation, fmt.n_data):
        steps += [Segments(segments), Interleaver.of(fmt), Codes(segments)]
    return [step for step in (*steps, Rearrangement.of(fmt, version)) if step.stage in taps]


def output(chain: Chain, given: Bits) -> Bits:
    return reduce(lambda bits, step: step.apply(bits), chain, given)


def views(chain: Chain, given: Bits, dump: Bits) -> Iterator[View]:
    """From the last step back to the first."""
    inputs = [given]
    for step in chain:
        inputs.append(step.apply(inputs[-1]))
    seen = resized(dump, len(inputs[-1]), UNKNOWN)
    for n in reversed(range(len(chain))):
        yield View(chain[n], inputs[n], inputs[n + 1], seen)
        seen = chain[n].undo(inputs[n], seen) if n else seen


def explanations(
    dump: Dump,
    chain: Chain,
    given: Bits,
    others: Iterable[Guess],
    garble: Garble,
    leads: Sequence[int] = (2, 1),
) -> list[Mistakes]:
    """`others` are guesses that no one step makes.

    If no suspect gives the dump, those that come nearest are taken as true, and the rest is
    searched again. `leads` says how many are followed at each depth.
    """
    if evidence(dump, dump.values) < EVIDENCE:
        return []
    right = output(chain, given)
    trials = list(_trials(chain, given, dump.values))
    guesses = [trial[:2] for trial in trials]
    guesses[:0] = (((each,), bits) for each, bits in others)
    # Only before rate matching does a dump hold every bit that a mistake could change.
    is_whole = all(step.stage is not Stage.COLLECTED for step in chain)
    found = search(dump, right, guesses, garble, 1 if is_whole else FEW)
    if found or not leads:
        return found

    def length(mistakes: Mistakes, bits: Bits) -> float:
        """Of an account of the dump: the mistakes, and then all that they leave wrong."""
        span, wrong = dump.compare(bits)
        left = surprise(len(span), min(len(wrong), len(span) // 2))
        return cost(mistakes) + left + len(dump.values) - len(span)

    simplest = {each[1].tobytes(): each for each in sorted(trials, key=lambda t: -cost(t[0]))}
    for first, bits, faulty in sorted(simplest.values(), key=lambda t: length(*t[:2]))[: leads[0]]:
        if length(first, bits) > length((), right) - _LEAST_GAIN:
            break
        if rest := explanations(dump, faulty, given, (), garble, leads[1:]):
            return [first + each for each in rest]
    return []


def _trials(chain: Chain, given: Bits, dump: Bits) -> Iterator[tuple[Mistakes, Bits, Chain]]:
    found = []
    for n, view in zip(reversed(range(len(chain))), views(chain, given, dump), strict=True):
        for mistakes, step in view.step.suspects(view.given, view.seen):
            if mistakes and not np.array_equal(bits := step.apply(view.given), view.due):
                later = chain[n + 1 :]
                found.append((n, (mistakes, output(later, bits), [*chain[:n], step, *later])))
    return (trial for _, trial in sorted(found, key=lambda each: each[0]))
