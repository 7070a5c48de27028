"""The state metrics of many frames at once, and one step of max-log-MAP on them."""

from ..coding.trellis import STATES
from .compiling import inlined
from .lanes import Rows, Vector, load, splat, store
from .paths import branch_metrics, likelier, origin
from .saturating import NORMALISE_EVERY

Metrics = tuple[Vector, ...]


@inlined
def at_rest(penalty: int) -> Metrics:
    return in_state_zero(splat(-penalty))


@inlined
def in_state_zero(no: Vector) -> Metrics:
    return no - no, no, no, no, no, no, no, no


@inlined
def forward(a: Metrics, x: Vector, z: Vector, t: int) -> Metrics:
    p, q, r, s = branch_metrics(x, z)
    by_zero = a[0] + p, a[4] + p, a[1] + q, a[5] + q, a[6] + q, a[2] + q, a[7] + p, a[3] + p
    by_one = a[4] + s, a[0] + s, a[5] + r, a[1] + r, a[2] + r, a[6] + r, a[3] + s, a[7] + s
    return best(by_zero, by_one, t + 1)


@inlined
def branches(b: Metrics, x: Vector, z: Vector) -> tuple[Metrics, Metrics]:
    """The metric of the rest of the block from each state, for an input of 0 and of 1."""
    p, q, r, s = branch_metrics(x, z)
    if_zero = b[0] + p, b[2] + q, b[5] + q, b[7] + p, b[1] + p, b[3] + q, b[4] + q, b[6] + p
    if_one = b[1] + s, b[3] + r, b[4] + r, b[6] + s, b[0] + s, b[2] + r, b[5] + r, b[7] + s
    return if_zero, if_one


@inlined
def best(p: Metrics, q: Metrics, t: int) -> Metrics:
    a, b, c = likelier(p[0], q[0]), likelier(p[1], q[1]), likelier(p[2], q[2])
    d, e, f = likelier(p[3], q[3]), likelier(p[4], q[4]), likelier(p[5], q[5])
    g, h = likelier(p[6], q[6]), likelier(p[7], q[7])
    if t % NORMALISE_EVERY:
        return a, b, c, d, e, f, g, h
    o = origin(a, likelier(_best_of(a, b, c, d), _best_of(e, f, g, h)))
    return a - o, b - o, c - o, d - o, e - o, f - o, g - o, h - o


@inlined
def _best_of(a: Vector, b: Vector, c: Vector, d: Vector) -> Vector:
    return likelier(likelier(a, b), likelier(c, d))


@inlined
def likeliest(a: Metrics, b: Metrics) -> Vector:
    low = _best_of(a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3])
    return likelier(low, _best_of(a[4] + b[4], a[5] + b[5], a[6] + b[6], a[7] + b[7]))


@inlined
def crossing(a: Metrics, b: Metrics, z: Vector) -> tuple[Vector, Vector]:
    """The best path over the step between `a` and `b` for an input of 0 and of 1, without x."""
    if_zero, if_one = shares(z)
    p = _best_of(a[0] + b[0], a[3] + b[7], a[4] + b[1], a[7] + b[6])
    q = _best_of(a[1] + b[2], a[2] + b[5], a[5] + b[3], a[6] + b[4])
    r = _best_of(a[1] + b[3], a[2] + b[4], a[5] + b[2], a[6] + b[5])
    s = _best_of(a[0] + b[1], a[3] + b[6], a[4] + b[0], a[7] + b[7])
    return likelier(p + if_zero, q + if_one), likelier(r + if_zero, s + if_one)


@inlined
def shares(llr: Vector) -> tuple[Vector, Vector]:
    """A bit's part in a branch metric, if it is 0 and if it is 1."""
    if_zero, if_one, _, _ = branch_metrics(llr - llr, llr)
    return if_zero, if_one


@inlined
def keep(rows: Rows, place: int, metrics: Metrics) -> None:
    for state in range(STATES):
        store(rows, place * STATES + state, metrics[state])


@inlined
def kept(rows: Rows, place: int) -> Metrics:
    n = place * STATES
    low = load(rows, n), load(rows, n + 1), load(rows, n + 2), load(rows, n + 3)
    return (*low, load(rows, n + 4), load(rows, n + 5), load(rows, n + 6), load(rows, n + 7))
