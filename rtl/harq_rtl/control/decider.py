"""The steps by which the version controller reaches its decision."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.utils import ceil_log2

from harq_golden.signalling.control import MAX_ATTEMPTS
from harq_golden.signalling.scheme import Rate, Signalling

from ..descriptors import DESCRIPTOR
from ..fabric.logic import at_least_zero, select
from ..fabric.program import Program
from ..fabric.rom import Rom
from ..job import LENGTH
from ..parameters import Parameters
from ..status import Cause
from .commands import DECISION, SIGNALLING
from .tables import RATES, ROW, SIGNALLINGS

BLOCK = data.StructLayout(
    {
        "scheme": SIGNALLING["scheme"].shape,
        "tb_size": DESCRIPTOR["tb_size"].shape,
        "decision": DECISION,
        "attempt": range(MAX_ATTEMPTS),
    }
)
"""What is remembered of each process."""


class Decider:
    """Adds steps to `program` that fill in `decision` and `attempt`. `row` follows the band."""

    def __init__(
        self, m: Module, program: Program, job: data.View, given: data.View, rows: Rom
    ) -> None:
        self._m, self._program, self._job, self._given = m, program, job, given
        self.decision = Signal(DECISION, name="decision", reset_less=True)
        self.attempt = Signal(range(MAX_ATTEMPTS), name="attempt", reset_less=True)
        self.row = Signal(ROW, name="row", reset_less=True)
        m.d.comb += rows.addr.eq(Cat(self.decision.band, job.descriptor.modulation, given.scheme))
        m.d.sync += self.row.eq(rows.data)

    def read_timing(self) -> Value:
        """Find the process. Returns ⌊frame / N_ARQ⌋ mod 8."""
        program, given, row = self._program, self._given, self.row
        named = self._job.descriptor.process
        self._turn_to(0)
        turn, slot = program.divmod(given.frame, given.processes)
        program.assign(self.decision.process, Mux(row.synchronous, slot, named))
        return program.let("turn", turn[:3])

    def decide(self, held: data.View, known: Value, parameters: Parameters) -> None:
        """`held` is the process's block, if one is `known`."""
        program, given, decision = self._program, self._given, self.decision
        fields = self._job.descriptor
        held, known = program.let("held", held), program.let("known", known)
        same = known & (held.scheme == given.scheme) & (held.tb_size == fields.tb_size)
        goes_on = Mux(given.choose, ~fields.new_data, self._continues(held.decision))
        program.assign(decision.new_data, ~(same & goes_on))
        following = held.attempt + (held.attempt != MAX_ATTEMPTS - 1)
        program.assign(self.attempt, Mux(decision.new_data, 0, following))
        toggled = Mux(known, held.decision.indicator + decision.new_data, 0)
        chosen = toggled & self.row.indicator_mask
        program.assign(decision.indicator, Mux(given.choose, chosen, given.indicator))

        bands = max(len(each.bands) // len(each.modulations) for each in parameters.schemes)
        self._turn_to(Mux(decision.new_data, self._own_band(bands), held.decision.band))
        longest = max(len(band.attempts) for each in parameters.schemes for band in each.bands)
        program.assign(decision.value, Mux(given.choose, self._next_value(longest), given.value))

    def faults(self, parameters: Parameters) -> dict[Cause, Value]:
        """What can be wrong with the signalling, once all is decided."""
        given, row, decision = self._given, self.row, self.decision
        # A modulation without a table has no frames, which refuses it in any build.
        has_no_table = (row.frames == 0) & parameters.cause
        too_many = given.processes > parameters.processes
        return {
            Cause.SCHEME: (given.scheme >= len(parameters.schemes)) | has_no_table,
            Cause.FRAME: given.frame >= row.frames,
            Cause.N_ARQ: too_many | (decision.process >= given.processes),
            Cause.INDICATOR: (decision.indicator & ~row.indicator_mask).any(),
        }

    def _continues(self, last: data.View) -> Value:
        value, top = self._given.value, self.row.last_value
        rules = {
            Signalling.NEW_DATA: self._given.indicator == last.indicator,
            Signalling.POINTER: value != 0,
            Signalling.RSN: (value > last.value) | (value == top),
        }
        return select(self.row.signalling, map(rules.get, SIGNALLINGS))

    def _own_band(self, bands: int) -> Value:
        """The number of edges that this transmission's rate reaches, by cross-multiplying."""
        program, job, row = self._program, self._job, self.row
        n_buffer = job.n_buffer
        ratios = {
            Rate.SYSTEMATIC: (job.geometry.n_sys, job.n_data),
            Rate.PAYLOAD: (job.descriptor.tb_size, job.n_data),
            Rate.PUNCTURING: (at_least_zero(n_buffer - job.n_data), n_buffer),
        }
        numerator, denominator = (
            program.let(name, select(row.rate, (ratios[each][k] for each in RATES))[: LENGTH + 1])
            for k, name in enumerate(("numerator", "denominator"))
        )
        rate, edge = (
            Signal.like(numerator * row.edge_numerator, name=name, reset_less=True)
            for name in ("scaled_rate", "scaled_edge")
        )
        self._m.d.sync += [
            rate.eq(numerator * row.edge_denominator),
            edge.eq(denominator * row.edge_numerator),
        ]
        reached = []
        for band in range(1, bands):
            self._turn_to(band)
            program.pause()
            reached.append(program.let(f"reaches_{band}", rate >= edge))
        return sum(reached)

    def _next_value(self, longest: int) -> Value:
        """`longest` is the most attempts that any band lists."""
        program, row, attempt = self._program, self.row, self.attempt
        beyond = program.let("beyond", attempt - row.repeat_from)
        _, within = program.divmod(beyond[:-1], row.period)
        place = Mux(beyond < 0, attempt, row.repeat_from + within)
        return row.attempts[program.let("place", place[: ceil_log2(max(longest, 2))])]

    def _turn_to(self, band: Value | int) -> None:
        """Two clocks pass before `row` follows."""
        self._program.assign(self.decision.band, band)
        self._program.pause()
        self._program.pause()
