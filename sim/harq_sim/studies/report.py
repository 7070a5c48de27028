"""Findings as one HTML file that needs nothing else."""

import html
from base64 import b64encode
from collections.abc import Iterator, Sequence
from pathlib import Path

from harq_golden import HarqError

from ..files.writing import FilePath, check_writable, write_atomically
from .drawing import png
from .findings import Findings, Reproduction
from .text import METHOD
from .verdicts import RULE, Verdict

NAME = "report.html"
_MARK = '<!DOCTYPE html>\n<html lang="en" data-generator="harq reproduce">'
_HEAD = """<head><meta charset="utf-8"><title>HSPA hybrid ARQ studies</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><style>
body { font: 15px/1.5 system-ui, sans-serif; max-width: 72em; margin: 2em auto; padding: 0 1em;
  color: #1c2128; background: #fff }
h2 { margin-top: 2em; border-bottom: 2px solid #d0d7de }
nav a { margin-right: 1em }
figure { margin: 1.5em 0 }
img { max-width: 100% }
.wide { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin-bottom: 1em }
th, td { padding: .25em .7em; border-bottom: 1px solid #d0d7de; text-align: left }
.confirmed, .not-resolved, .contradicted { font-weight: 600; white-space: nowrap }
.confirmed { color: #116329 } .not-resolved { color: #7d4e00 } .contradicted { color: #a40e26 }
</style></head>"""


def report_path(folder: FilePath) -> Path:
    """Where the report goes. Only an earlier report may be replaced."""
    path = Path(folder) / NAME
    try:
        check_writable(path)
        if path.exists() and not (path.is_file() and _is_report(path)):
            raise HarqError(f"{path} is not a report of harq; move it, or choose another folder")
    except OSError as error:
        raise HarqError(f"cannot write {path}: {error.strerror}") from None
    return path


def write_report(found: Reproduction, folder: FilePath) -> None:
    links = (f'<a href="#{_escaped(name)}">{_escaped(name)}</a>' for name in found.studies)
    parts = [_MARK, _HEAD, "<body>", _tag("h1", "HSPA hybrid ARQ studies")]
    parts += [f"<nav>{' '.join(links)}</nav>"]
    parts += [_tag("p", f"Seed {found.seed}, effort {found.effort:g}. {METHOD}"), _tag("p", RULE)]
    for name, study in found.studies.items():
        parts += _section(name, study)
    write_atomically(report_path(folder), "\n".join([*parts, "</body></html>\n"]))


def _is_report(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_MARK)) == _MARK.encode()


def _section(name: str, study: Findings) -> Iterator[str]:
    yield f'<h2 id="{_escaped(name)}">{_escaped(f"{name}: {study.title}")}</h2>'
    yield _tag("p", study.setup)
    if study.claims:
        yield _table([("claim", "verdict", "evidence"), *study.claims])
    for question, answer in study.answers:
        yield f"<p>{_tag('strong', question)} {_escaped(answer)}</p>"
    for plot in study.plots:
        source = f"data:image/png;base64,{b64encode(png(plot)).decode()}"
        image = f'<img alt="{_escaped(plot.caption)}" src="{source}">'
        yield f"<figure>{image}{_tag('figcaption', plot.caption)}</figure>"
    for table in study.tables:
        yield _tag("p", table.summary())
        yield _table(table.grid())


def _table(rows: Sequence[Sequence[str]]) -> str:
    lines = ("".join(_tag("td" if n else "th", cell) for cell in row) for n, row in enumerate(rows))
    return f'<div class="wide"><table><tr>{"</tr><tr>".join(lines)}</tr></table></div>'


def _tag(name: str, text: str) -> str:
    style = f' class="{text.replace(" ", "-")}"' if isinstance(text, Verdict) else ""
    return f"<{name}{style}>{_escaped(text)}</{name}>"


def _escaped(text: str) -> str:
    return html.escape(text).replace(" +/- ", "&nbsp;±&nbsp;")
