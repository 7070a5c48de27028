"""The turbo encoder."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, permutations, product
from typing import Any

import numpy as np

from harq_golden import Stage
from harq_golden.arrays import Bits, Indices
from harq_golden.coding.trellis import STATES
from harq_golden.coding.turbo_encoder import MEMORY
from harq_golden.formats.format import MAX_CODE_BLOCK, MIN_CODE_BLOCK, TAIL_TRIPLES
from harq_golden.mapping.rate_matching import STREAM_NAMES

from ..search import Mistake, surprise
from ..solving import solved
from .constituent import Constituent, polynomial
from .step import UNKNOWN, Step, Suspect, contradictions, gathered, listed
from .turbo_interleaver import Matrix, worded

_TAIL = 3 * TAIL_TRIPLES
_RIGHT_TAIL = tuple(range(_TAIL))
# Each bit's place in the right tail, or −1 for a 0.
_TAILS = {
    "are left out": (),
    "are all 0": (-1,) * _TAIL,
    "of the second encoder are 0": (0, 1, 2, 3, 4, 5, *(-1,) * 6),
    "of the second encoder are left out": (0, 1, 2, 3, 4, 5),
    "of the second encoder come first": (6, 7, 8, 9, 10, 11, 0, 1, 2, 3, 4, 5),
    "of the first encoder are sent twice": (0, 1, 2, 3, 4, 5) * 2,
    "have z before x": (1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10),
    "come as x x x z z z from each encoder": (0, 2, 4, 1, 3, 5, 6, 8, 10, 7, 9, 11),
    "come as x z x′ z′ for each step": (0, 1, 6, 7, 2, 3, 8, 9, 4, 5, 10, 11),
    "come as x z z′ for each step, and then x′": (0, 1, 7, 2, 3, 9, 4, 5, 11, 6, 8, 10),
    "are dealt to the streams four at a time": (0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11),
    "are in reverse order": _RIGHT_TAIL[::-1],
}
_PROBES = 32


@dataclass(frozen=True, eq=False)
class Encoder(Step):
    """(C, K) to all coded bits."""

    constituents: tuple[Constituent, ...] = (Constituent(), Constituent())
    interleaver: Callable[[int], Indices] = Matrix(0).order_for
    streams: tuple[int, ...] = (0, 1, 2)
    tail: tuple[int, ...] = _RIGHT_TAIL
    wrong_tails: Bits | None = None
    """(C, 12): 1 where the design's tail differs."""
    stage = Stage.CODED

    def apply(self, given: Bits) -> Bits:
        order, coded = self.interleaver(given.shape[1]), []
        for block in given:
            z1, tail1 = self.constituents[0].encode(block)
            z2, tail2 = self.constituents[1].encode(block[order])
            body = np.stack([block, z1, z2[: len(z1)]], axis=-1)[:, self.streams].ravel()
            coded += [np.append(body, gathered(np.append(tail1, tail2), np.array(self.tail, int)))]
        blocks = np.array(coded)
        if self.wrong_tails is not None:
            blocks[:, -_TAIL:] ^= self.wrong_tails[:, -_TAIL:]
        return blocks.ravel()

    def undo(self, given: Bits, seen: Bits) -> Bits:
        """Where no block gives the parity, the systematic bits are all there is to go by."""
        shown, blocks = self._body(given, seen), given.copy()
        if not MIN_CODE_BLOCK <= given.shape[1] <= MAX_CODE_BLOCK:
            return shown[..., 0]
        for block, bits, right in zip(blocks, shown, self._body(given, None), strict=True):
            found = solved(bits != UNKNOWN, (bits ^ right) & 1)
            if found is None:
                return shown[..., 0]
            block ^= found[0]
        return blocks

    def suspects(self, given: Bits, seen: Bits) -> Iterator[Suspect]:
        k, shown = given.shape[1], self._body(given, seen)
        yield from self._orders()
        yield from self._tails(given, seen)
        text = "the turbo interleaver is skipped"
        mistake = self.mistake("skipped-turbo-interleaver", text, "interleaver", 0)
        yield Suspect((mistake,), replace(self, interleaver=np.arange))
        text = "the turbo interleaver runs backwards: it writes where §4.2.3.2.3 reads"
        mistake = self.mistake("turbo-interleaver", text, "interleaver", stream=STREAM_NAMES[2])
        yield Suspect((mistake,), replace(self, interleaver=Matrix(k, inverse=True).order_for))

        wrong = [contradictions(shown[..., n], self._body(given, None)[..., n]) for n in range(3)]
        if not wrong[0] and any(wrong):
            yield from self._constituents(given, shown)
            if not wrong[1]:
                yield from self._interleavers(given[0], shown[0, :, 2])

    def _body(self, given: Bits, coded: Bits | None) -> Bits:
        """(C, K, 3): x, z and z′ of `coded`, or of its own output."""
        blocks = (self.apply(given) if coded is None else coded).reshape(len(given), -1)
        body = blocks[:, : 3 * given.shape[1]].reshape(*given.shape, 3)
        return body[..., np.argsort(self.streams)]

    def _orders(self) -> Iterator[Suspect]:
        for streams in list(permutations(range(3)))[1:]:
            mistake = stream_order(self, streams)
            yield Suspect((mistake,), replace(self, streams=streams))
            tail = tuple(3 * triple + n for triple in range(TAIL_TRIPLES) for n in streams)
            yield Suspect((mistake,), replace(self, streams=streams, tail=tail))

    def _tails(self, given: Bits, seen: Bits) -> Iterator[Suspect]:
        if self.tail != _RIGHT_TAIL or self.wrong_tails is not None:
            return
        due = "and §4.2.3.2.2 gives x z x z x z of the first encoder, then of the second"
        shown, right = (b.reshape(len(given), -1)[:, -_TAIL:] for b in (seen, self.apply(given)))
        sent = int((shown != UNKNOWN).sum())
        for text, tail in _TAILS.items():
            # A few bits agree with many orders.
            cost: float = 4 + max(_TAIL - sent, 0) * (len(tail) == _TAIL)
            mistake = self.mistake(
                "tails", f"the tail bits {text}, {due}", "tails", cost, found=text
            )
            yield Suspect((mistake,), replace(self, tail=tail))

        if (wrong := (shown ^ right == 1).astype(np.uint8)).any():
            n = int(wrong.any(axis=1).argmax())
            found, expected = ("".join("01?"[bit] for bit in each[n]) for each in (shown, right))
            text = f"the tail of code block {n} is {found}, and §4.2.3.2.2 gives {expected}"
            text += "; a ? is not sent" * ("?" in found)
            cost = 5 + surprise(sent, int(wrong.sum()))
            mistake = self.mistake("tails", text, "tails", cost, found=found, expected=expected)
            yield Suspect((mistake,), replace(self, wrong_tails=wrong))

    def _constituents(self, given: Bits, shown: Bits) -> Iterator[Suspect]:
        # Without a tap the parity is all 0, which says nothing of the encoder.
        taps = [each for n in range(1, MEMORY + 2) for each in combinations(range(MEMORY + 1), n)]
        feedbacks = [each for each in taps if 0 in each]
        others = [Constituent(*each) for each in product(feedbacks, taps)]
        others += [Constituent(start=start) for start in range(1, STATES)]
        inputs, right = (given[0], given[0, self.interleaver(given.shape[1])]), Constituent()
        for other in others:
            fits = [_fits(other, bits, shown[0, :, n]) for n, bits in enumerate(inputs, 1)]
            for which in (0,), (1,), (0, 1):
                if other != right and all(fits[n] for n in which):
                    both = tuple(other if n in which else right for n in (0, 1))
                    yield Suspect((self._other(other, which),), replace(self, constituents=both))

    def _other(self, other: Constituent, which: tuple[int, ...]) -> Mistake:
        def described(each: Constituent) -> str:
            if other.start:
                return f"the first state {each.start:03b}"
            return f"({polynomial(each.forward)}) / ({polynomial(each.feedback)})"

        found, expected = described(other), described(Constituent())
        stream = STREAM_NAMES[which[0] + 1] if len(which) == 1 else None
        text = f"{stream or 'the parity'} was encoded with {found}, and §4.2.3.2.1 gives {expected}"
        details: dict[str, Any] = {"stream": stream, "found": found, "expected": expected}
        return self.mistake("constituent", text, None, 9, **details)

    def _interleavers(self, block: Bits, parity: Bits) -> Iterator[Suspect]:
        for name, found, expected, matrix in Matrix(len(block)).variants():
            if _fits(self.constituents[1], block[matrix.order()], parity):
                text, details = worded(name, found, expected), {"stream": STREAM_NAMES[2]}
                details |= {"found": np.array(found).tolist()}
                details |= {"expected": np.array(expected).tolist()}
                mistake = self.mistake("turbo-interleaver", text, "interleaver", 9, **details)
                yield Suspect((mistake,), replace(self, interleaver=matrix.order_for))


def stream_order(step: Step, streams: tuple[int, ...]) -> Mistake:
    """The encoder and bit separation make this mistake alike."""
    found = [STREAM_NAMES[n] for n in streams]
    details: dict[str, Any] = {"found": found, "expected": list(STREAM_NAMES)}
    if streams == (0, 2, 1):
        text = "parity 1 and parity 2 are swapped in the coded bits"
        return step.mistake("swapped-parity", text, "order", 0, **details)
    text = f"each coded triple is taken as {listed(found)}, and §4.2.3.2.1 gives"
    return step.mistake("stream-order", f"{text} {listed(STREAM_NAMES)}", "order", **details)


def _fits(constituent: Constituent, bits: Bits, parity: Bits) -> bool:
    """Whether it gives the first few of the parity bits that were sent."""
    end = np.flatnonzero(parity != UNKNOWN)[:_PROBES].max(initial=-1) + 1
    return bool(end) and not contradictions(parity[:end], constituent.encode(bits[:end])[0])
