"""The payload, and the CRC that is attached to it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from harq_golden import Stage, stages
from harq_golden.arrays import Bits, Indices
from harq_golden.coding.crc import CRC_POWERS
from harq_golden.formats.format import CRC_BITS

from ..reordering import mirrored, reorderings
from ..search import EVIDENCE, Mistake
from .step import UNKNOWN, USUAL, Gather, Reordered, Step, Suspect, contradictions, resized

_RIGHT = sum(1 << power for power in CRC_POWERS)
# By length: those of §4.2.1.1, and Ethernet's.
_OF_OTHER_LENGTHS = {8: 0x19B, 12: 0x180F, 16: 0x11021, 32: 0x104C11DB7}
# CRC24A and CRC24C of LTE and NR, and ours read from its other end.
_OF_24_BITS = (0x1864CFB, 0x1B2B117, int(f"{_RIGHT:b}"[::-1], 2))
_ORDERS: dict[str, Callable[[Bits], Bits]] = {
    "": lambda bits: bits,
    "the highest power comes first": lambda bits: bits[::-1],
    "the bits of each byte are reversed": lambda bits: mirrored(bits, 8),
    "the bytes are swapped": lambda bits: mirrored(bits, CRC_BITS, 8),
}


@dataclass(frozen=True, eq=False)
class Payload(Gather):
    """Its input is the payload and the padding of its file, where a wrong order finds bits."""

    size: int
    stage = Stage.CRC

    def order(self, length: int) -> Indices:
        return np.arange(self.size)

    def suspects(self, given: Bits, seen: Bits) -> Iterator[Suspect]:
        if self.size < EVIDENCE:  # Any few bits are some reordering of the payload.
            return
        for mistake, order in reorderings(np.arange(1, len(given) + 1), "payload"):
            yield Suspect((mistake,), Reordered(self.stage, order[: self.size].astype(int) - 1))
        mistake = self.mistake("payload-reversed", "the payload is read last bit first", "order")
        yield Suspect((mistake,), Reordered(self.stage, np.arange(self.size)[::-1]))


@dataclass(frozen=True, eq=False)
class Crc(Step):
    parity: Bits | None = None
    """What a faulty design attaches."""
    in_front: bool = False
    stage = Stage.CRC

    def apply(self, given: Bits) -> Bits:
        parity = stages.attach_crc(given)[len(given) :] if self.parity is None else self.parity
        return np.concatenate([parity, given] if self.in_front else [given, parity])

    def undo(self, given: Bits, seen: Bits) -> Bits:
        return seen[-len(given) :] if self.in_front else seen[: len(given)]

    def suspects(self, given: Bits, seen: Bits) -> Iterator[Suspect]:
        right, found = self.apply(given)[len(given) :], seen[len(given) :]
        if self.parity is None:
            text = "the CRC bits are reversed: the lowest power must come first"
            yield Suspect((self.mistake("reversed-crc", text, "crc", 0),), Crc(right[::-1]))
            text = "the CRC precedes the payload, and in §4.2.1.2 follows it"
            yield Suspect((self.mistake("crc", text, "crc"),), Crc(in_front=True))
            yield from self._other_lengths(given, right)
        if self.in_front or contradictions(seen[: len(given)], given):
            return
        if contradictions(found, right):
            if len(right) == CRC_BITS:
                yield from self._conventions(given, found)
            parity = np.where(found == UNKNOWN, right, found)
            theirs, ours = ("".join(map(str, bits)) for bits in (parity, right))
            text = f"the CRC bits are {theirs}, and §4.2.1 gives {ours}"
            # Dearer than any convention by so much that it stands only alone.
            mistake = self.mistake("crc", text, "crc", 32, found=theirs, expected=ours)
            yield Suspect((mistake,), Crc(parity))

    def _other_lengths(self, given: Bits, right: Bits) -> Iterator[Suspect]:
        parities = {n: resized(right, n, 0) for n in (0, CRC_BITS - 1, CRC_BITS + 1)}
        for length, generator in _OF_OTHER_LENGTHS.items():
            parities[length] = _bits(_remainders(given, generator, 0, length), length)
        for length, parity in parities.items():
            text = f"the CRC has {length} bits, and §4.5.1 gives {CRC_BITS}"
            mistake = self.mistake("crc-length", text, "crc", 6, found=length, expected=CRC_BITS)
            yield Suspect((mistake,), Crc(parity))

    def _conventions(self, given: Bits, found: Bits) -> Iterator[Suspect]:
        """A generator that is a tap or two off is tried with the right conventions only."""
        readings = {
            "": given,
            "each byte enters lowest bit first": mirrored(given, 8),
            "the payload enters last bit first": given[::-1],
            "the last payload bit is left out": given[:-1],
            "the first payload bit is left out": given[1:],
            "one 0 too many is shifted in": np.append(given, np.uint8(0)),
            "the payload is taken after scrambling": stages.scramble(given),
        }
        generators, starts = np.array([[_RIGHT, *_OF_24_BITS]]).T, np.array([0, 2**CRC_BITS - 1])
        for reading, bits in readings.items():
            remainders = _bits(_remainders(bits, generators, starts, CRC_BITS), CRC_BITS)
            for (row, start), inverts, order in product(np.ndindex(4, 2), (0, 1), _ORDERS):
                parity = _ORDERS[order](remainders[row, start] ^ np.uint8(inverts))
                if not contradictions(found, parity):
                    faults = [reading, _generator(generators[row, 0]), order]
                    faults += ["the register starts with all ones"] * start
                    faults += ["the remainder is inverted"] * inverts
                    yield Suspect((self._convention(faults),), Crc(parity))

        taps = [taps for n in (1, 2) for taps in combinations(range(CRC_BITS), n)]
        near = np.array([_RIGHT ^ sum(1 << tap for tap in each) for each in taps])
        parities = _bits(_remainders(given, near, 0, CRC_BITS), CRC_BITS)
        for n in np.flatnonzero(contradictions(found, parities, axis=-1) == 0):
            mistake = self._convention([_generator(near[n])])._replace(cost=10)
            yield Suspect((mistake,), Crc(parities[n]))

    def _convention(self, faults: list[str]) -> Mistake:
        faults = list(filter(None, faults))
        text = f"the CRC departs from §4.2.1: {', and '.join(faults)}"
        return self.mistake("crc", text, "crc", USUAL * len(faults), found=", ".join(faults))


def _remainders(bits: Bits, generator: Indices | int, start: Indices | int, length: int) -> Indices:
    register = start + 0 * generator
    for bit in bits.tolist():
        register = register << 1 ^ bit << length
        register ^= (register >> length) * generator
    return np.asarray(register)


def _bits(remainders: Indices, length: int) -> Bits:
    """Lowest power first."""
    return (remainders[..., None] >> np.arange(length) & 1).astype(np.uint8)


def _generator(generator: int) -> str:
    theirs, ours = (
        " + ".join(f"D^{n}" if n else "1" for n in range(CRC_BITS, -1, -1) if each >> n & 1)
        for each in (generator, _RIGHT)
    )
    return "" if theirs == ours else f"the generator is {theirs}, in place of {ours}"
