"""A report as one HTML file that needs nothing else. Whatever text it is given stays text."""

import html
from collections.abc import Iterable, Sequence
from enum import StrEnum
from pathlib import Path

from harq_golden import HarqError

from ..files.writing import FilePath, check_writable, write_atomically

REPORT_NAME = "report.html"
# A cell that is an enumeration's member has that as its class.
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 72em; margin: 2em auto; padding: 0 1em;
  color: #1c2128; background: #fff }
h2 { margin-top: 2em; border-bottom: 2px solid #d0d7de }
nav a { margin-right: 1em }
figure { margin: 1.5em 0 }
img { max-width: 100% }
.wide { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin-bottom: 1em }
th, td { padding: .25em .7em; border-bottom: 1px solid #d0d7de; text-align: left }
td[class] { font-weight: 600; white-space: nowrap; color: #7d4e00 }
td.confirmed, td.passed, td.hit { color: #116329 }
td.contradicted, td.failed { color: #a40e26 }
h2[class] { margin-top: 0; padding: .5em .7em; border: 0; color: #fff; background: #7d4e00 }
h2.passed { background: #116329 }
h2.failed { background: #a40e26 }
h3, p, li { overflow-wrap: anywhere }
summary { cursor: pointer }
details > :not(summary) { margin-left: 1.2em }
"""


def report_path(folder: FilePath, command: str) -> Path:
    """Where the report goes. Only an earlier report of the same command may be replaced."""
    path, mark = Path(folder) / REPORT_NAME, _mark(command).encode()
    try:
        check_writable(path)
        if path.exists() and not (path.is_file() and _start(path, len(mark)) == mark):
            raise HarqError(
                f"{path} is not a report of harq {command}; move it, or choose another folder"
            )
    except OSError as error:
        raise HarqError(f"cannot write {path}: {error.strerror}") from None
    return path


def write_page(folder: FilePath, command: str, title: str, body: Iterable[str]) -> None:
    head = (
        f'<head><meta charset="utf-8">{tag("title", title)}\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<style>{_STYLE}</style></head>"
    )
    path, parts = report_path(folder, command), [head, "<body>", tag("h1", title), *body]
    write_atomically(path, "\n".join([_mark(command), *parts, "</body></html>\n"]))


def table(rows: Iterable[Sequence[object]]) -> str:
    """The first row is the heading."""
    lines = ("".join(tag("td" if n else "th", cell) for cell in row) for n, row in enumerate(rows))
    return f'<div class="wide"><table><tr>{"</tr><tr>".join(lines)}</tr></table></div>'


def verdict(status: StrEnum, text: str) -> str:
    return f"<h2{_style(status)}>{escaped(text)}</h2>"


def bullets(items: Iterable[str]) -> str:
    return f"<ul>{''.join(tag('li', each) for each in items)}</ul>"


def folded(caption: str, part: str, is_open: bool = False) -> str:
    """A `part`, which is HTML, that a click on its caption shows."""
    return f"<details{' open' * is_open}>{tag('summary', caption)}{part}</details>"


def tag(name: str, text: object) -> str:
    return f"<{name}{_style(text)}>{escaped(str(text))}</{name}>"


def escaped(text: str) -> str:
    # A file's name may hold bytes that are no UTF-8.
    shown = text.encode(errors="backslashreplace").decode()
    return html.escape(shown).replace(" +/- ", "&nbsp;±&nbsp;")


def _style(text: object) -> str:
    return f' class="{text.replace(" ", "-")}"' if isinstance(text, StrEnum) else ""


def _mark(command: str) -> str:
    return f'<!DOCTYPE html>\n<html lang="en" data-generator="harq {command}">'


def _start(path: Path, length: int) -> bytes:
    with path.open("rb") as file:
        return file.read(length)
