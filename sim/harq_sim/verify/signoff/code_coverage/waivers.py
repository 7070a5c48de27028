"""Why the remaining holes in the code coverage cannot be closed."""

import re
from typing import NamedTuple


class Waiver(NamedTuple):
    kind: str
    place: str
    """A pattern for the end of a hole's name, from a dot or a space on."""
    reason: str
    designs: tuple[str, ...] = ()
    """Those in which it holds, if not in all."""


WAIVERS = (
    Waiver("default", r"(core|framer|cutter)\.fsm_state", "the state has no further value"),
    Waiver(
        "default",
        r"(combiner|rate_matching)\.source\.data\.(index|again)|rate_matching\.output\.data"
        r"|combiner\.latest_2|combining\.write\.value",
        "there is no fourth stream",
    ),
    Waiver(
        "default",
        r"controller\.(decision\.new_data|numerator|denominator)",
        "there is no fourth kind of signalling or of rate",
    ),
    Waiver("default", r"second_stage\.factor", "the case lists all eight eighths"),
    Waiver("default", r"deinterleaving\.output\.data\[0\]", "no address is beyond the last slice"),
    Waiver("default", r"pipeline\.pair_1", "a symbol has three pairs, in one of six orders"),
    Waiver("default", r"pipeline\.bits_2", "the planner refuses a seventh or eighth order"),
    Waiver(
        "toggle",
        r"(cutter\.left|(segment|reading)\.length|second_stage\.product)\[0\]",
        "every N_data is even",
    ),
    Waiver("toggle", r"combining\.middle\[18\]", "the capacity is below 2^18"),
    Waiver(
        "toggle",
        r"(second|third|fourth)_7\[11\]|(near|far)_8\[12\]|metric_9\[13\]|product_10\[29\]",
        "only a metric's first term reaches 2048, so a sum of its terms never needs this bit",
    ),
    Waiver(
        "toggle",
        r"input\.data\.present|places_1\[0\]\.kept",
        "the register only ever loads 1",
    ),
    Waiver(
        "toggle",
        r"core\.taken",
        "the mapper never has room for a job before the others do",
        ("transmitter",),
    ),
    Waiver(
        "toggle",
        r"sink_(valid|data|last)",
        "the controller has no sink; its bench adds one",
        ("controller",),
    ),
)

_FILLER = "the case lists every value, and Yosys adds a default of X"


def waiver(design: str, kind: str, where: str) -> str | None:
    if kind == "filler":
        return _FILLER
    for each in WAIVERS:
        applies = each.kind == kind and design in (each.designs or [design])
        if applies and re.search(rf"(^|[. ])({each.place})$", where):
            return each.reason
    return None
