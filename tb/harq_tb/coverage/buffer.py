"""Bins on the soft buffer's state. An event counts once a read-out has shown its effect."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from harq_golden.arrays import Integers
from harq_golden.mapping.collection import collected_positions
from harq_golden.receiver import block_of
from harq_golden.signalling.control import MAX_PROCESSES
from harq_rtl import Op, Status
from harq_rtl.descriptors import unpack

from ..prediction.decoding import Described
from ..scoreboard import Agreed

_NEW_DATA = "new data flushes"
_SHORTER = "a shorter block flushes"
_REMODULATED = "the modulation changes within a block"
_KEPT = "a block outlives the repartition of later processes"

# One more than the clocks from reading a position to writing it.
_DISTANCES = range(1, 9)


def resumed_label(process: int) -> str:
    return f"process {process} resumes after another"


def _unharmed(status: Status) -> str:
    return f"a block outlives a {status.name} one on another process"


def _saturation(total: int, clocks: int) -> str:
    return f"back from the {'upper' if total > 0 else 'lower'} limit after {clocks} clocks"


EVENTS = [*map(resumed_label, range(MAX_PROCESSES)), _NEW_DATA, _SHORTER, _REMODULATED, _KEPT]
EVENTS += [_unharmed(status) for status in Status if status is not Status.OK]
SATURATIONS = [_saturation(sign, clocks) for sign in (1, -1) for clocks in _DISTANCES]


def events(agreed: Agreed) -> Iterator[str]:
    held: dict[int, Described] = {}
    unseen: dict[int, set[str]] = defaultdict(set)
    latest_user = None
    for command, answer in agreed.exchanges:
        fields = unpack(command.descriptor)
        process = fields["process"]
        if answer.status is not Status.OK:
            for other in held.keys() - {process} if command.block is not None else ():
                unseen[other].add(_unharmed(answer.status))
        elif fields["op"] == Op.ALLOCATE:
            held = {each: sent for each, sent in held.items() if each < process}
            unseen = defaultdict(set, {each: unseen[each] | {_KEPT} for each in held})
        elif fields["op"] == Op.READ:
            yield from unseen.pop(process, ())
            latest_user = process
        elif sent := answer.sent:
            if before := held.get(process):
                unseen[process] = set(_changes(before, sent, resumed=latest_user != process))
            held[process], latest_user = sent, process


def _changes(before: Described, sent: Described, resumed: bool) -> Iterator[str]:
    if block_of(before.fmt) != block_of(sent.fmt):
        if sent.fmt.n_buffer < before.fmt.n_buffer and not sent.new_data:
            yield _SHORTER
    elif sent.new_data:
        yield _NEW_DATA
    else:
        if resumed:
            yield resumed_label(sent.process)
        if sent.fmt.modulation is not before.fmt.modulation:
            yield _REMODULATED


def saturations(agreed: Agreed) -> Iterator[str]:
    """Positions that saturate, and whose next and last addition leads away from the limit."""
    limit = agreed.design.parameters.fixed_point.soft_limit
    input_clocks = iter(agreed.trace.input_clocks)
    for (command, answer), (_, following) in pairwise(agreed.exchanges):
        if command.block is None:
            continue
        clocks, sent = next(input_clocks, None), answer.sent
        read_out = answer.status is Status.OK and following.sent is sent
        if read_out and sent and sent.new_data and clocks is not None:
            yield from _returns(sent, command.block, clocks, limit)


def _returns(sent: Described, values: Integers, clocks: Integers, limit: int) -> Iterator[str]:
    visits = defaultdict(list)
    for beat, position in enumerate(collected_positions(sent.fmt, sent.version)):
        visits[position].append(beat)
    for *earlier, final in visits.values():
        total = 0
        for beat in earlier:
            total = max(-limit, min(total, limit)) + values[beat]
        if abs(total) > limit and total * values[final] < 0:
            yield _saturation(total, clocks[final] - clocks[earlier[-1]])
