"""The tables of cores.md that follow from the cores' records."""

import re

from harq_sim.presentation.scheme_tables import markdown
from harq_tb.cores import released


def _data():
    yield (
        "core",
        "in `--case` and [`--dut`](your-rtl.md)",
        "a beat of `sink`",
        "beats",
        "a beat of `source`",
        "beats",
    )
    for each in released():
        if each.is_plain:
            sink, source = each.sink, each.source
            names = f"`{each.core.__name__}`", f"`{each.name}`"
            yield *names, sink.name, sink.length, source.name, source.length


def _rates():
    yield "core", "clocks for a TTI", "with overlap", "latency"
    alike = {}
    for each in released():
        bounds = each.clocks, each.overlapped or "", each.latency
        alike.setdefault(bounds, []).append(f"`{each.core.__name__}`")
    yield from ((", ".join(names), *counts) for counts, names in alike.items())


def refreshed(page):
    for name, rows in ("data", _data()), ("rates", _rates()):
        page = re.sub(
            rf"(?s)(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", markdown(rows), page, count=1
        )
    return page
