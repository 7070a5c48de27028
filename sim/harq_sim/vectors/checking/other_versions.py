"""The versions that a design may have used in place of the right one."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from harq_golden import Modulation, Version
from harq_golden.formats.version import STANDARD_CONSTELLATIONS, XRV_TABLES, all_constellations

from ...presentation.fields import version_fields
from ...presentation.wording import bit_order
from .search import Mistake


def signalled(modulation: Modulation) -> list[Version]:
    return [Version.from_xrv(xrv, modulation) for xrv in range(len(XRV_TABLES[modulation]))]


def near(right: Version, modulation: Modulation) -> list[Version]:
    """Every Xrv, and every version that differs in one parameter."""
    # To invert every pair is to invert the bits, which has its own name.
    inverse = tuple(-pair for pair in right.pairs(modulation))
    versions = [
        *signalled(modulation),
        replace(right, s=1 - right.s),
        *(replace(right, r=r) for r in range(right.r_max)),
        *(replace(right, r_max=r_max) for r_max in (2, 4) if right.r < r_max),
        *(replace(right, constellation=c) for c in all_constellations(modulation) if c != inverse),
    ]
    return [version for version in dict.fromkeys(versions) if version != right]


def far(right: Version, modulation: Modulation) -> Iterator[Version]:
    """Every (s, r, r_max, b), those with the right r_max and constellation first."""
    constellations = dict.fromkeys([right.constellation, *STANDARD_CONSTELLATIONS[modulation]])
    for r_max, constellation in product((right.r_max, 6 - right.r_max), constellations):
        yield from (Version(s, r, r_max, constellation) for s in (1, 0) for r in range(r_max))


def version_name(version: Version, modulation: Modulation) -> str:
    """Such as "Xrv 6 (s = 1, r = 0, b = 3)"."""
    parameters = _parameters(version, modulation)
    if version.xrv(modulation) is not None:
        del parameters["r_max"]
    return _named(version, modulation, [f"{key} = {value}" for key, value in parameters.items()])


def wrong_version(used: Version, right: Version, modulation: Modulation, who: str) -> Mistake:
    by_number = None not in (used.b(modulation), right.b(modulation))
    ours, theirs = (_parameters(each, modulation, by_number) for each in (right, used))
    changed = [key for key in ours if ours[key] != theirs[key]]
    changes = [f"{key} = {theirs[key]} in place of {ours[key]}" for key in changed]
    text = f"{who} uses {_named(used, modulation, changes)}"
    return Mistake("version", text, version_fields(used, modulation))


def _parameters(version: Version, modulation: Modulation, by_b: bool = True) -> dict[str, object]:
    parameters: dict[str, object] = {"s": version.s, "r": version.r, "r_max": version.r_max}
    if not by_b or version.b(modulation) is None:
        parameters["constellation"] = bit_order(version.pairs(modulation))
    elif modulation.pairs > 1:
        parameters["b"] = version.b(modulation)
    return parameters


def _named(version: Version, modulation: Modulation, parameters: list[str]) -> str:
    xrv, listed = version.xrv(modulation), ", ".join(parameters)
    if xrv is None:
        return listed
    return f"{'RV' if modulation is Modulation.BPSK else 'Xrv'} {xrv} ({listed})"
