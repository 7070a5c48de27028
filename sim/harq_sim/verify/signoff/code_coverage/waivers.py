"""Why the remaining holes in the code coverage cannot be closed."""

from collections.abc import Sequence
from typing import NamedTuple


class Waiver(NamedTuple):
    kind: str
    reason: str
    places: str
    """The ends of the holes' names, with spaces between them."""
    design: str | None = None
    """The one in which it holds, if not in all."""


WAIVERS = (
    Waiver(
        "default",
        "the state has no further value",
        "core.fsm_state framer.fsm_state segmenter.fsm_state"
        " encoder.fsm_state depuncturer.fsm_state viterbi.fsm_state",
    ),
    Waiver(
        "default",
        "there is no fourth stream",
        "combiner.source.data.index combiner.source.data.again rate_matching.source.data.index"
        " rate_matching.output.data combiner.latest_2 combining.write.value",
    ),
    Waiver(
        "default",
        "there is no fourth kind of signalling or of rate",
        "controller.decision.new_data controller.numerator controller.denominator",
    ),
    Waiver("default", "the code has three generators", "encoder.to_output.data"),
    Waiver("default", "the case lists all eight eighths", "second_stage.factor"),
    Waiver(
        "default",
        "no address is beyond the last slice",
        "deinterleaving.word[0] interleaving.word rate_matching.word",
    ),
    Waiver("default", "a symbol has three pairs, in one of six orders", "pipeline.pair_1"),
    Waiver("default", "the planner refuses a seventh or eighth order", "pipeline.bits_2"),
    Waiver(
        "toggle",
        "every N_data is even",
        "segmenter.left[0] segment.length[0] written.length[0]"
        " reading.length[0] second_stage.product[0]",
    ),
    Waiver(
        "toggle",
        "the capacity is below 2^18",
        "combining.middle[18] combining.read.address[18] combining.read.address[19]",
    ),
    Waiver(
        "toggle",
        "only a metric's first term reaches 2048, so a sum of its terms never needs this bit",
        "second_7[11] third_7[11] fourth_7[11] near_8[12] far_8[12] metric_9[13] product_10[29]",
    ),
    Waiver("toggle", "the register only ever loads 1", "places_1[0].kept"),
    Waiver("toggle", "the controller has no sink; its bench adds one", "sink_valid", "controller"),
    Waiver(
        "toggle", "the encoder has no sink; its bench adds one", "sink_valid", "hs_scch_encoder"
    ),
    Waiver("toggle", "every block is one beat", "source_last", "hs_scch_decoder"),
)


def waiver(design: str, kind: str, where: str) -> str | None:
    if kind == "X default":
        return "the case lists every value, and Yosys adds a default of X"
    for each in WAIVERS:
        applies = each.kind == kind and each.design in (None, design)
        if applies and any(_names(place, where) for place in each.places.split()):
            return each.reason
    return None


def unused_waivers(holes: Sequence[tuple[str, str | None]]) -> list[str]:
    """The places that explain none of the holes, each of which is a name and its reason."""
    return [
        place
        for each in WAIVERS
        for place in each.places.split()
        if not any(reason == each.reason and _names(place, where) for where, reason in holes)
    ]


def _names(place: str, where: str) -> bool:
    return f" {where}".endswith((f" {place}", f".{place}"))
