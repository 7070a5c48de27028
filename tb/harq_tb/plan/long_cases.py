"""Cases that only the sign-off runs, on Verilator: they would take Icarus too long."""

from collections.abc import Iterator
from functools import partial

from .. import designs
from .case import BulkCase
from .limits import large_formats
from .processes import full_buffer


def long_cases() -> Iterator[BulkCase]:
    for design in designs.CORES:
        yield BulkCase(f"{design.name}.long.formats", design, partial(large_formats, design))
        if design.has_buffer:
            yield BulkCase(f"{design.name}.long.buffer", design, partial(full_buffer, design))
