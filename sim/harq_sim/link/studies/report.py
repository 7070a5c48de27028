"""The results of studies as an HTML report."""

from base64 import b64encode
from collections.abc import Iterator

from ...files.writing import FilePath
from ...presentation.html_report import escaped, table, tag, write_page
from .claims import RULE
from .drawing import png
from .study_result import Reproduction, StudyResult
from .text import METHOD


def write_report(found: Reproduction, folder: FilePath) -> None:
    links = (f'<a href="#{escaped(name)}">{escaped(name)}</a>' for name in found.studies)
    parts = [f"<nav>{' '.join(links)}</nav>"]
    parts += [tag("p", f"Seed {found.seed}, effort {found.effort:g}. {METHOD}"), tag("p", RULE)]
    for name, study in found.studies.items():
        parts += _section(name, study)
    write_page(folder, "reproduce", "HSPA hybrid ARQ studies", parts)


def _section(name: str, study: StudyResult) -> Iterator[str]:
    yield f'<h2 id="{escaped(name)}">{escaped(f"{name}: {study.title}")}</h2>'
    yield tag("p", study.setup)
    if study.claims:
        yield table([("claim", "verdict", "evidence"), *study.claims])
    for question, answer in study.answers:
        yield f"<p>{tag('strong', question)} {escaped(answer)}</p>"
    for plot in study.plots:
        source = f"data:image/png;base64,{b64encode(png(plot)).decode()}"
        image = f'<img alt="{escaped(plot.caption)}" src="{source}">'
        yield f"<figure>{image}{tag('figcaption', plot.caption)}</figure>"
    for each in study.tables:
        yield tag("p", each.summary())
        yield table(each.grid())
