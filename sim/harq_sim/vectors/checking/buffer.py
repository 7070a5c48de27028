"""Checking the soft buffer of a receiver."""

from collections.abc import Iterator, Sequence
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from harq_golden import Format, HarqError, Version, stages
from harq_golden.arrays import Soft, as_soft
from harq_golden.coding.turbo_decoder import MAX_LLR
from harq_golden.errors import positive_number, whole_number
from harq_golden.formats.names import look_up
from harq_golden.mapping.rate_matching import coded_indices
from harq_golden.signalling.control import MAX_ATTEMPTS

from ...settings.versions import each_transmission
from .buffer_mistakes import SWAPPED_PARITY, guesses, parity_swaps
from .combining import SoftInput
from .comparison import Dump
from .search import Guess, Mistake, Mistakes, counted, search
from .stale import stale
from .trace import trace_buffer
from .verdict import Verdict, tally, verdict

MAX_SOFT_WIDTH = 32
_USUAL_TOLERANCE = 1e-3


class BufferOrder(StrEnum):
    DECODER = "decoder"
    STORED = "stored"

    def of(self, stored: Soft, fmt: Format) -> Soft:
        return stages.first_rate_dematch(stored, fmt) if self is BufferOrder.DECODER else stored


def check_buffer(
    dump: ArrayLike,
    transmissions: Sequence[ArrayLike],
    fmt: Format | Sequence[Format],
    versions: Sequence[Version | int],
    *,
    soft_width: int | None = None,
    tolerance: float | None = None,
    layout: str | None = None,
) -> Verdict:
    """Compare a design's soft buffer with the model's, and explain a mismatch.

    Each transmission is its `n_data` soft inputs, with its own version, and its own format where
    `fmt` is a sequence. With `soft_width`, they are integers, sums saturate, and the dump must be
    exact. Without it, a value may be off by `tolerance`: by default a thousandth of the median
    size. `layout` is "decoder" or "stored"; by default, whichever the dump suits.
    """
    if soft_width is not None and tolerance is not None:
        raise HarqError("fixed point is compared exactly; give a soft width or a tolerance")
    limit = None
    if soft_width is not None:
        limit = 2 ** (whole_number("the soft width", soft_width, 2, MAX_SOFT_WIDTH) - 1) - 1
    sent = _checked(transmissions, fmt, versions, limit)
    fmt = sent[0].fmt
    stored = np.zeros(fmt.n_buffer, sent[0].soft.dtype)
    for one in sent:
        stored = stages.soft_combine(stored, one.collected(), one.fmt, one.version, limit)

    values, notes = _values(dump, "dump values", whole=limit is not None), []
    if len(values) == fmt.n_ir and fmt.n_ir > fmt.n_buffer:
        values = values[: fmt.n_buffer]
        notes += [f"the block fills {fmt.n_buffer} of the {fmt.n_ir} values; the rest is ignored"]
    given = Dump(values, "value", tolerance=0 if limit else _tolerance(tolerance, stored))
    rights = {each: each.of(stored, fmt) for each in _layouts(layout, len(values), fmt)}
    tallies = {each: tally(given, right) for each, right in rights.items()}
    found: dict[BufferOrder, list[Mistakes]] = {each: [] for each in rights}
    if not any(facts["equal"] for facts in tallies.values()):
        wrong = list(guesses(sent, limit, values))
        for each, right in rights.items():
            tried = _laid_out(wrong, stored, each, fmt, layout is not None)
            found[each] = search(given, right, (((m,), v) for m, v in tried), _reversed_sign)
        if not any(found.values()):
            found = {each: _stale(given, stored, sent, each) for each in rights}

    def doubt(each: BufferOrder) -> tuple[bool, float, int]:
        """The likeliest layout is equal, or else needs the fewest mistakes, or else agrees most."""
        facts, mistakes = tallies[each], min(map(len, found[each]), default=np.inf)
        return not facts["equal"], mistakes, facts["wrong"] - facts["compared"]

    chosen = min(rights, key=doubt)
    facts, explanations = tallies[chosen], found[chosen]
    if first := facts["first_wrong"]:
        coded = range(fmt.n_tti) if chosen is BufferOrder.DECODER else coded_indices(fmt)
        first |= trace_buffer(int(coded[first["position"]]), sent)
        if not (limit or explanations):
            count = facts["compared"]
            largest = abs(values[:count] - rights[chosen][:count]).max()
            notes += [f"the largest difference is {largest:.3g}"]
    arithmetic = f"{soft_width} bits" if limit else f"tolerance {given.tolerance:.3g}"
    title = f"soft buffer after {counted(len(sent), 'transmission')}, {chosen} order, {arithmetic}"
    facts |= {"stage": "buffer", "layout": chosen.value, "soft_width": soft_width}
    return verdict(given, fmt, title, facts | {"tolerance": given.tolerance}, explanations, notes)


def _checked(
    transmissions: Sequence[ArrayLike],
    fmt: Format | Sequence[Format],
    versions: Sequence[Version | int],
    limit: int | None,
) -> list[SoftInput]:
    count = whole_number("the number of transmissions", len(transmissions), 1, MAX_ATTEMPTS)
    formats, checked = each_transmission(count, fmt, versions)
    sent: list[SoftInput] = []
    for values, each, version in zip(transmissions, formats, checked, strict=True):
        what = f"soft values of transmission {len(sent) + 1}"
        soft = _values(values, what, whole=limit is not None, length=each.n_data)
        if limit is None:
            soft = soft.clip(-MAX_LLR, MAX_LLR)
        elif not -limit - 1 <= soft.min() <= soft.max() <= limit:
            raise HarqError(f"the {what} must be from {-limit - 1} to {limit}")
        sent.append(SoftInput(soft, each, version))
    return sent


def _values(values: ArrayLike, what: str, whole: bool, length: int | None = None) -> Soft:
    soft = as_soft(values, what, length).astype(np.float64)
    if soft.ndim > 1:
        raise HarqError(f"expected the {what} of one block, got an array of shape {soft.shape}")
    if whole and ((soft % 1 != 0) | (abs(soft) > 2**53)).any():
        raise HarqError(f"with a soft width, the {what} must be whole numbers of at most 53 bits")
    return soft.astype(np.int64) if whole else soft


def _tolerance(given: float | None, right: Soft) -> float:
    sizes = abs(right[right != 0])
    if given is None:
        return _USUAL_TOLERANCE * float(np.median(sizes)) if len(sizes) else 0.0
    tolerance = 0.0 if given == 0 else positive_number("the tolerance", given)
    if len(sizes) and tolerance >= sizes.max():
        raise HarqError(
            f"a tolerance of {tolerance:g} would pass an empty buffer:"
            f" the largest value is {sizes.max():.3g}"
        )
    return tolerance


def _layouts(given: str | None, length: int, fmt: Format) -> list[BufferOrder]:
    if given is not None:
        return [look_up("layout", given, {each.value: each for each in BufferOrder})]
    lengths = {BufferOrder.DECODER: fmt.n_tti, BufferOrder.STORED: fmt.n_buffer}
    return [layout for layout in BufferOrder if lengths[layout] == length] or list(BufferOrder)


def _laid_out(
    wrong: list[Guess], stored: Soft, layout: BufferOrder, fmt: Format, is_stated: bool
) -> Iterator[Guess]:
    """The guesses in a layout, and the mistakes of the layout itself."""
    yield from ((mistake, layout.of(values, fmt)) for mistake, values in wrong)
    if layout is BufferOrder.DECODER:
        for order in parity_swaps(fmt):
            yield SWAPPED_PARITY["in the coded bits"], layout.of(stored, fmt)[order]
    else:
        systematic, first, second = np.split(stored, np.cumsum(fmt.stream_lengths[:2]))
        text = "parity 1 and parity 2 are swapped in the buffer"
        yield Mistake("swapped-parity", text), np.concatenate([systematic, second, first])
    for other in BufferOrder if is_stated else ():
        text = f"the dump is in {other} order"
        yield Mistake("layout", text, {"layout": other.value}), other.of(stored, fmt)


def _reversed_sign(values: Soft) -> Iterator[Guess]:
    yield Mistake("reversed-sign", "the sign is reversed: positive must mean 0"), -values


def _stale(dump: Dump, stored: Soft, sent: list[SoftInput], layout: BufferOrder) -> list[Mistakes]:
    found, fmt = dump.values, sent[0].fmt
    if not dump.fits(layout.of(stored, fmt)):
        return []
    if layout is BufferOrder.DECODER:
        # What the first stage cuts has no cell in which to go stale.
        if (abs(np.delete(found, coded_indices(fmt))) > dump.tolerance).any():
            return []
        found = stages.first_rate_match(found, fmt)
    fed = np.isin(np.arange(fmt.n_buffer), np.concatenate([each.positions() for each in sent]))
    mistake = stale(found, stored, fed, fmt, dump.tolerance)
    return [(mistake,)] if mistake else []
