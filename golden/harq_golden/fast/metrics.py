"""The state metrics of many frames at once, and one step of max-log-MAP on them."""

from ..coding.trellis import STATES
from .compiling import inlined
from .lanes import Rows, Shorts, larger, load, splat, store

Metrics = tuple[Shorts, ...]

PENALTY = 10_000
"""Of a state that the encoder is not in. It is above the 6G of `bcjr`: no path makes it up."""

_NORMALISE_EVERY = 8


@inlined
def at_rest(penalty: int) -> Metrics:
    no = splat(-penalty)
    return splat(0), no, no, no, no, no, no, no


# A branch gains x if its input bit is 0, and z if its parity bit is 0.
@inlined
def forward(a: Metrics, x: Shorts, z: Shorts, t: int) -> Metrics:
    xz = x + z
    by_zero = a[0] + xz, a[4] + xz, a[1] + x, a[5] + x, a[6] + x, a[2] + x, a[7] + xz, a[3] + xz
    by_one = a[4], a[0], a[5] + z, a[1] + z, a[2] + z, a[6] + z, a[3], a[7]
    return best(by_zero, by_one, t + 1)


@inlined
def branches(b: Metrics, x: Shorts, z: Shorts) -> tuple[Metrics, Metrics]:
    """The metric of the rest of the block from each state, for an input of 0 and of 1."""
    xz = x + z
    if_zero = b[0] + xz, b[2] + x, b[5] + x, b[7] + xz, b[1] + xz, b[3] + x, b[4] + x, b[6] + xz
    if_one = b[1], b[3] + z, b[4] + z, b[6], b[0], b[2] + z, b[5] + z, b[7]
    return if_zero, if_one


@inlined
def best(p: Metrics, q: Metrics, t: int) -> Metrics:
    a, b, c, d = larger(p[0], q[0]), larger(p[1], q[1]), larger(p[2], q[2]), larger(p[3], q[3])
    e, f, g, h = larger(p[4], q[4]), larger(p[5], q[5]), larger(p[6], q[6]), larger(p[7], q[7])
    if t % _NORMALISE_EVERY:
        return a, b, c, d, e, f, g, h
    return a - a, b - a, c - a, d - a, e - a, f - a, g - a, h - a


@inlined
def likeliest(a: Metrics, b: Metrics) -> Shorts:
    low = larger(larger(a[0] + b[0], a[1] + b[1]), larger(a[2] + b[2], a[3] + b[3]))
    high = larger(larger(a[4] + b[4], a[5] + b[5]), larger(a[6] + b[6], a[7] + b[7]))
    return larger(low, high)


@inlined
def crossing(a: Metrics, b: Metrics, z: Shorts) -> tuple[Shorts, Shorts]:
    """The best path over the step between `a` and `b` for an input of 0, less x, and of 1."""
    gains_xz = larger(larger(a[0] + b[0], a[3] + b[7]), larger(a[4] + b[1], a[7] + b[6]))
    gains_x = larger(larger(a[1] + b[2], a[2] + b[5]), larger(a[5] + b[3], a[6] + b[4]))
    gains_z = larger(larger(a[1] + b[3], a[2] + b[4]), larger(a[5] + b[2], a[6] + b[5]))
    gains_none = larger(larger(a[0] + b[1], a[3] + b[6]), larger(a[4] + b[0], a[7] + b[7]))
    return larger(gains_xz + z, gains_x), larger(gains_z + z, gains_none)


@inlined
def keep(rows: Rows, place: int, metrics: Metrics) -> None:
    for state in range(STATES):
        store(rows, place * STATES + state, metrics[state])


@inlined
def kept(rows: Rows, place: int) -> Metrics:
    n = place * STATES
    low = load(rows, n), load(rows, n + 1), load(rows, n + 2), load(rows, n + 3)
    return (*low, load(rows, n + 4), load(rows, n + 5), load(rows, n + 6), load(rows, n + 7))
