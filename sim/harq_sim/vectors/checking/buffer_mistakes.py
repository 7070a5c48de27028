"""The usual mistakes of a soft combiner, and the stored values that each gives."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from harq_golden import Channel, stages
from harq_golden.arrays import Soft

from .bit_mistakes import SKIPPED, SWAPPED_PARITY, parity_2_last
from .combining import SoftInput, Writes, added
from .other_versions import signalled, version_name, wrong_version
from .search import Guess, Mistake

MOST_TRIED_APART = 16
"""To try each transmission apart costs the square of their number."""
_LEAST_CLIPPED = 8


class FaultyCombiner:
    """The transmissions of one block, to be combined in one wrong way after another."""

    def __init__(self, sent: Sequence[SoftInput], limit: int | None) -> None:
        self._sent, self._limit, self._size = sent, limit, sent[0].fmt.n_buffer
        self._limits = None if limit is None else (-limit, limit)
        self._writes = [Writes.of(*each) for each in sent]
        self._layers = [each.layers(self._size) for each in self._writes]

    def fed(self) -> Soft:
        """Whether any transmission writes to each position."""
        return np.isin(np.arange(self._size), np.concatenate([w.positions for w in self._writes]))

    def guesses(self, dump: Soft) -> Iterator[Guess]:
        yield from self._arithmetic()
        yield from self._clipping(dump)
        yield from self._overwriting()
        yield from self._versions()
        yield from self._mapping()

    def _added(self, writes: Iterable[Writes]) -> Soft:
        return added([each.layers(self._size) for each in writes], self._limits)

    def _arithmetic(self) -> Iterator[Guess]:
        if (limit := self._limit) is None:
            return
        plain, span = added(self._layers, None), 2 * (limit + 1)
        yield Mistake("no-saturation", f"sums do not saturate at {limit}"), plain
        wrapped = (plain + limit + 1) % span - limit - 1
        yield Mistake("wrap-around", f"sums wrap around, and must saturate at {limit}"), wrapped
        text = f"sums saturate at {-limit - 1}, the most negative code, and not at {-limit}"
        yield Mistake("most-negative", text), added(self._layers, (-limit - 1, limit))
        late = Mistake("late-saturation", "sums saturate late, and not after every addition")
        sums = [layers.sum(axis=0, keepdims=True) for layers in self._layers]
        yield late, plain.clip(-limit, limit)
        yield late, added(sums, self._limits)

    def _clipping(self, dump: Soft) -> Iterator[Guess]:
        # The dump tells the limit, so it must show it often.
        peak = abs(dump).max(initial=0).item()
        is_new = self._limit is None or peak not in (self._limit, self._limit + 1)
        if is_new and (abs(dump) == peak).sum() >= _LEAST_CLIPPED:
            stored = added(self._layers, (-peak, peak))
            if not np.array_equal(stored, added(self._layers, None)):
                yield Mistake("limit", f"sums saturate at {peak:.10g}", {"limit": peak}), stored

    def _overwriting(self) -> Iterator[Guess]:
        by_transmission, by_value = np.zeros((2, self._size), self._layers[0].dtype)
        for (positions, values), layers in zip(self._writes, self._layers, strict=True):
            by_transmission[positions] = added([layers], self._limits)[positions]
            touched, last = np.unique(positions[::-1], return_index=True)
            by_value[touched] = values[::-1][last]
        overwritten = Mistake("overwritten", "new values overwrite the stored ones, and must add")
        for stored in by_transmission, by_value:
            yield overwritten, stored
            if self._limits:
                yield overwritten, stored.clip(*self._limits)

        count = len(self._layers)
        if count > 1:
            text = "the buffer holds only the last transmission, as if each one flushed it"
            yield Mistake("last-only", text), added(self._layers[-1:], self._limits)
        for held in range(1, min(count, MOST_TRIED_APART)):
            text = f"the buffer holds nothing after transmission {held}"
            mistake = Mistake("early-dump", text, {"transmission": held})
            yield mistake, added(self._layers[:held], self._limits)

    def _versions(self) -> Iterator[Guess]:
        sent = self._sent
        for index, (soft, fmt, right) in enumerate(sent if len(sent) <= MOST_TRIED_APART else ()):
            for version in signalled(fmt.modulation):
                if version != right:
                    layers = self._layers.copy()
                    layers[index] = Writes.of(soft, fmt, version).layers(self._size)
                    who = f"transmission {index + 1}"
                    name, text, fields = wrong_version(version, right, fmt.modulation, who)
                    mistake = Mistake(name, text, {**fields, "transmission": index + 1})
                    yield mistake, added(layers, self._limits)

        modulation = sent[0].fmt.modulation
        if all(each.fmt.modulation is modulation for each in sent):
            for xrv, version in enumerate(signalled(modulation)):
                if sum(each.version != version for each in sent) > 1:
                    text = f"every transmission uses {version_name(version, modulation)}"
                    stored = self._added(Writes.of(soft, fmt, version) for soft, fmt, _ in sent)
                    yield Mistake("version", text, {"xrv": xrv, "transmission": None}), stored

    def _mapping(self) -> Iterator[Guess]:
        sent, pairs = self._sent, list(zip(self._sent, self._writes, strict=True))
        is_tdd = sent[0].fmt.channel is Channel.TDD

        def not_deinterleaved(soft: Soft) -> Soft:
            return stages.descramble_soft(soft) if is_tdd else soft

        swapped = (Writes(parity_2_last(t.fmt, t.version), w.values) for t, w in pairs)
        yield SWAPPED_PARITY["in bit collection"], self._added(swapped)
        plain = (Writes.of(soft, fmt, replace(v, constellation=())) for soft, fmt, v in sent)
        yield SKIPPED["rearrangement"], self._added(plain)
        straight = (
            Writes(w.positions, not_deinterleaved(stages.undo_rearrangement(*t))) for t, w in pairs
        )
        yield SKIPPED["interleaver"], self._added(straight)
        if is_tdd:
            scrambled = (Writes(at, stages.descramble_soft(soft)) for at, soft in self._writes)
            yield SKIPPED["scrambler"], self._added(scrambled)
