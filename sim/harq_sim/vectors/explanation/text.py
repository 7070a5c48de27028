"""An explanation as ASCII text, within 80 columns."""

from collections.abc import Iterable, Iterator
from textwrap import wrap

from harq_golden.formats.format import CRC_BITS
from harq_golden.mapping.rate_matching import STREAM_NAMES

from ...presentation.wording import attempt_table, table
from .facts import MARKS, WINDOW, Facts, percent_covered, same_bits, shares

_WIDTH = 80
_BAR = 12
_PATTERN = ("length", "sent", "e_ini", "e_plus", "e_minus")
_PATTERN_HEADS = ("in", "out", "e_ini", "e_plus", "e_minus")


def as_text(titles: list[str], facts: Facts) -> str:
    sections = (
        [line for title in titles for line in wrap(title, _WIDTH)],
        _coding(facts),
        attempt_table(facts["attempts"]),
        _second_stage(facts),
        _windows(facts),
        _streams(facts),
        _reliability(facts),
    )
    return "\n\n".join("\n".join(line.rstrip() for line in lines) for lines in sections)


def _coding(facts: Facts) -> Iterator[str]:
    blocks = f"{facts['code_blocks']} of {facts['code_block_size']} bits"
    yield f"Code blocks: {blocks}, with {CRC_BITS} of CRC and {facts['fillers']} fillers in all"
    yield f"Coded bits:  N_TTI = {facts['n_tti']}, in three streams of {facts['n_tti'] // 3}"
    yield f"Code rate:   (block size + CRC) / N_data = {facts['code_rate']:.3f}"
    if facts["n_buffer"] == facts["n_tti"]:
        yield f"First stage: transparent, so the soft buffer holds all {facts['n_buffer']}"
        return
    yield f"First stage: punctures parity, so that the soft buffer holds {facts['n_buffer']}"
    streams = zip(STREAM_NAMES, facts["first_stage"], strict=True)
    rows = ([name, *(stream[key] for key in _PATTERN)] for name, stream in streams)
    yield from (" " * 13 + line for line in table([["stream", *_PATTERN_HEADS], *rows]))


def _second_stage(facts: Facts) -> Iterator[str]:
    verb = "repeats" if facts["repeats"] else "punctures"
    has_rectangle = facts["attempts"][0]["n_r"] is not None
    if facts["n_buffer"] == facts["n_data"]:
        yield f"Second stage: transparent, so every version sends the same {facts['n_data']} bits"
    else:
        yield f"Second stage: {verb} {facts['n_buffer']} bits to {facts['n_data']}"
    rows = [["attempt", "stream", *_PATTERN_HEADS, "N_r", "N_c"]]
    firsts: dict[tuple[int, ...], int] = {}
    for attempt in facts["attempts"]:
        number, rectangle = attempt["attempt"], [attempt["n_r"], attempt["n_c"]]
        first = firsts.setdefault((attempt["s"], attempt["r"], attempt["r_max"]), number)
        if first != number:
            rows.append([number, f"as in {first}", *[""] * (len(rows[0]) - 2)])
            continue
        for name, stream in zip(STREAM_NAMES, attempt["streams"], strict=True):
            rows.append([number, name, *(stream[key] for key in _PATTERN), *rectangle])
            number, rectangle = "", ["", ""]
    yield from table(row if has_rectangle else row[:-2] for row in rows)


def _windows(facts: Facts) -> Iterator[str]:
    yield f"Which bits each attempt sends: the first {WINDOW} of each stream"
    yield _row("", STREAM_NAMES)
    for attempt in facts["attempts"]:
        yield _row(attempt["attempt"], map(_window, attempt["streams"]))
    yield _legend(facts)
    if facts["repeats"]:
        yield "    2 to 9: that many copies in this attempt; + stands for more"


def _window(stream: Facts) -> str:
    cells = zip(stream["marks"], stream["copies"], strict=True)
    return "".join(mark if n < 2 else str(n) if n < 10 else "+" for mark, n in cells)


def _legend(facts: Facts) -> str:
    has_cut = facts["n_buffer"] < facts["n_tti"]
    line = "  ".join(f"{mark} {meaning}" for mark, meaning in MARKS.items() if mark != "x")
    return f"    {line}" + ("  x cut by stage 1" if has_cut else "")


def _streams(facts: Facts) -> Iterator[str]:
    yield "The same marks counted over the soft buffer, and the share covered so far"
    yield _row("", STREAM_NAMES).rstrip() + "code rate".rjust(WINDOW - len(STREAM_NAMES[-1]))
    for attempt in facts["attempts"]:
        bars = [f"{_bar(each)} {percent_covered(each):3}%" for each in attempt["streams"]]
        bars[-1] += f" {attempt['combined_rate']:6.3f}"[:7]
        yield _row(attempt["attempt"], bars)


def _bar(stream: Facts) -> str:
    bar, count = "", 0
    for mark, share in shares(stream, stream["length"]).items():
        count += share
        bar = bar.ljust(round(_BAR * count / stream["length"]), mark)
    return bar


def _reliability(facts: Facts) -> Iterator[str]:
    attempts = facts["attempts"]
    pairs = len(attempts[0]["reliability"])
    if pairs == 1:
        yield "Reliability: all bits of a symbol are alike, so there is nothing to even out"
        return
    yield "Reliability of a symbol's bits: |LLR| per attempt, once combined so far"
    yield _row("", (f"bits {2 * pair + 1} and {2 * pair + 2} mean least" for pair in range(pairs)))
    top = max(pair["mean"] for attempt in attempts for pair in attempt["reliability"])
    for attempt in attempts:
        bars = (
            ("=" * round(_BAR * pair["mean"] / top)).ljust(_BAR)
            + f" {pair['mean']:.2f} {pair['least']:5.2f}"
            for pair in attempt["reliability"]
        )
        yield _row(attempt["attempt"], bars)
    yield "    Noise-free max-log LLRs, in units of d_min^2 / N0, over all symbol values."
    if not same_bits(attempts):
        yield "    These attempts rate-match differently, so a position's coded bit changes."


def _row(label: object, cells: Iterable[str]) -> str:
    return f"{label:>2}  " + " ".join(cell.ljust(WINDOW) for cell in cells)
