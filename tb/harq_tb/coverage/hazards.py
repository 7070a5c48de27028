"""Bins on a COMBINE that comes right after a READ, which may still be under way."""

from collections.abc import Iterator

from harq_rtl import Op, Status
from harq_rtl.descriptors import unpack

from ..scoreboard import Agreed

_PLACES = {0: "the same process", -1: "the partition below", 1: "the partition above"}
_OVER = "a block follows a read-out, in a partition that has grown over it"


def _follows(distance: int, new_data: bool) -> str:
    block = "new data" if new_data else "a retransmission"
    return (
        f"{block} for {_PLACES[distance]} {'is taken during' if distance else 'follows'} a read-out"
    )


def _faulty(status: Status) -> str:
    return f"a {status.name} block is taken during a read-out"


EVENTS = [_follows(distance, new_data) for distance in _PLACES for new_data in (True, False)]
EVENTS += [_faulty(Status.SHORT), _faulty(Status.LONG), _OVER]


def events(agreed: Agreed) -> Iterator[str]:
    """Only the player tells the clock on which each block ends."""
    input_ends, output_ends = iter(agreed.trace.input_ends), iter(agreed.trace.output_ends)
    sizes: dict[int, int] = {}
    read, read_until, grown = None, 0, None
    for command, answer in agreed.exchanges:
        fields = unpack(command.descriptor)
        process, taken = (
            fields["process"],
            None if command.block is None else next(input_ends, None),
        )
        if answer.status is Status.ILLEGAL:
            continue
        if fields["op"] == Op.READ:
            read, read_until, grown = process, next(output_ends, 0), None
        elif fields["op"] == Op.ALLOCATE:
            grown = process if fields["n_ir"] > sizes.get(process, fields["n_ir"]) else None
            sizes[process] = fields["n_ir"]
        elif read is not None and answer.sent:
            distance, is_during = process - read, taken is not None and taken < read_until
            if grown is not None:
                if grown == process == read - 1 and answer.sent.fmt.n_buffer == sizes[process]:
                    yield _OVER
            elif answer.status is not Status.OK:
                yield from [_faulty(answer.status)] * is_during
            elif distance == 0 or (distance in _PLACES and is_during):
                yield _follows(distance, answer.sent.new_data)
            read = None
