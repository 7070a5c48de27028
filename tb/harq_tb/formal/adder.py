"""The combiner's saturating adder never wraps."""

from amaranth import Array, Cat, Mux, Value

from harq_golden import FixedPoint
from harq_rtl import Parameters
from harq_rtl.buffer.combiner import Combiner

from .harness import FormalHarness

SOFT_WIDTHS = range(3, 15)


def saturation(h: FormalHarness) -> None:
    above, below = zip(*(_check_width(h, width) for width in SOFT_WIDTHS), strict=True)
    h.cover("all_clip_above", Cat(above).all())
    h.cover("all_clip_below", Cat(below).all())


def _check_width(h: FormalHarness, width: int) -> tuple[Value, Value]:
    """Returns whether a sum is written that would have wrapped, at either end."""
    name = f"bits_{width}"
    combiner = Combiner(Parameters(fixed_point=FixedPoint(SOFT_WIDTHS[-1], width)))
    inside = h.add(name, combiner)
    positions = inside.cut("second_stage").source
    h.free(positions.valid, positions.p, combiner.sink.valid, combiner.sink.p, combiner.value)

    soft, again, stream = (
        (inside / "pipeline").signals(rf"{each}_\d+")[-1] for each in ("soft", "again", "stream")
    )
    stored = Mux(again, Array(inside.signals(r"latest_\d"))[stream], combiner.value)
    exact, limit = h.past(stored + soft), 2 ** (width - 1) - 1
    clipped = Mux(exact > limit, limit, Mux(exact < -limit, -limit, exact))
    write = combiner.write
    h.claim(f"{name}_writes_the_clipped_sum", write.value == clipped, write.enable)
    return write.enable & (exact > limit), write.enable & (exact < -limit - 1)
