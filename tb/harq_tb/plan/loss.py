"""The links on which a design's loss against floating point is measured."""

from collections.abc import Iterator

from harq_golden import Format, HarqError, Modulation
from harq_golden.formats.format import CRC_BITS, MAX_CODE_BLOCK

from ..case import LossCase
from ..stimulus.carrying import at_rate, carrying
from ..user_design import NAME, UserDesign

_LEAST_BITS = 960
# Each has a code rate, and Xrvs that have s = 1 in every modulation.
_LINKS = {"low-rate": (1 / 3, (0,)), "high-rate": (3 / 4, (2,)), "combined": (3 / 4, (0, 2))}
_QAM_XRVS = {"high-rate": (6,), "combined": (0, 4)}


def loss_cases(design: UserDesign) -> Iterator[LossCase]:
    names: dict[tuple[Format, tuple[int, ...]], str] = {}
    for name, fmt, xrvs in _links(design):
        if fmt:
            names.setdefault((fmt, xrvs), name)
    if not names:
        raise HarqError("the loss cannot be measured on any format that the design supports")
    for (fmt, xrvs), name in names.items():
        yield LossCase(f"{NAME}.loss.{name}", design, fmt=fmt, xrvs=xrvs, long=True)


def _links(design: UserDesign) -> Iterator[tuple[str, Format | None, tuple[int, ...]]]:
    links = list({link[1]: link for link in reversed(design.space.links)}.values())
    links.sort(key=lambda link: list(Modulation).index(link[1]))
    is_decoder = design.decodes and not design.has_buffer
    for link in links[:1] if is_decoder else links:
        modulation = link[1]
        for name, (rate, xrvs) in _LINKS.items():
            xrvs = _QAM_XRVS.get(name, xrvs) if modulation.bits_per_axis > 1 else xrvs
            if not (is_decoder and len(xrvs) > 1):
                yield f"{modulation}.{name}", at_rate(design, link, rate, _LEAST_BITS), xrvs
    if design.decodes:
        # Windows, and metrics that grow, harm only a long code block.
        tb_size = min(MAX_CODE_BLOCK - CRC_BITS, design.parameters.max_tb_size)
        fmt = carrying(design, links[0], tb_size, 1 / 2)
        if fmt and fmt.tb_size < 0.8 * fmt.n_data:
            yield f"{fmt.modulation}.long", fmt, (0,)
