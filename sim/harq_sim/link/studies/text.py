"""The results of studies as Markdown, which also reads well in a terminal."""

from collections.abc import Iterator, Sequence
from textwrap import fill

from .claims import RULE
from .study_result import Reproduction, StudyResult

METHOD = (
    "Gains and losses are in dB of Es/N0 at 10 % FER, between links that see the same payloads,"
    " fading and noise. Each +/- is a 95 % interval."
)
_WIDTH = 100


def markdown(found: Reproduction) -> str:
    parts = [fill(METHOD, _WIDTH), fill(RULE, _WIDTH)]
    for name, study in found.studies.items():
        parts += [f"## {name}: {study.title}", *paragraphs(study)]
    return "\n\n".join(parts)


def paragraphs(study: StudyResult) -> Iterator[str]:
    yield fill(study.setup, _WIDTH)
    if study.claims:
        yield _table([("claim", "verdict", "evidence"), *study.claims])
    for question, answer in study.answers:
        yield fill(f"**{question}** {answer}", _WIDTH)
    for table in study.tables:
        yield fill(table.summary(), _WIDTH)
        yield _table(table.grid())


def _table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    ruled = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in ruled)
