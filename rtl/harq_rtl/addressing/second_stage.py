"""The second rate matching and bit collection, TS 25.212 §4.5.4.3 and §4.5.4.4.

Of a stream of X bits that sends N_t, the specification's loop sends as bit j the one at
⌊(j·X + offset) / N_t⌋, whether it punctures or repeats. docs/architecture.md derives the offset.
"""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from harq_golden import Channel

from ..descriptors import MODULATIONS
from ..fabric.logic import at_least_zero, minimum, select
from ..fabric.program import Program
from ..fabric.streams import beats
from ..job import JOB, LENGTH, is_channel, longest_stream
from ..parameters import Parameters
from .collection import PARITY_1, SYSTEMATIC, EdchOrder, Rectangle
from .stepper import Stepper

POSITION = data.StructLayout({"stream": 2, "index": LENGTH, "again": 1})
"""`again` marks the position that this stream sent last."""


class SecondStage(wiring.Component):
    """The soft-buffer position of each collected bit, one a clock after about 190 of set-up.

    `job` stands still from `start` to the last beat.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._channels = parameters.channels
        self._width = longest_stream(parameters).bit_length()
        super().__init__({"start": In(1), "job": In(JOB), "source": Out(beats(POSITION))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        job, source = self.job, self.source
        m.submodules.rectangle = rectangle = Rectangle()
        m.submodules.edch_order = edch_order = EdchOrder()
        steppers = [Stepper() for _ in range(3)]
        for name, stepper in zip(("systematic", "parity_1", "parity_2"), steppers, strict=True):
            m.submodules[name] = stepper

        program = Program(m, self.start, LENGTH, LENGTH)
        edch = program.let("edch", is_channel(job, Channel.EDCH, self._channels))
        n_t_sys, repeats = self._systematic_share(program)
        n_r, n_c = program.divmod(n_t_sys, job.descriptor.symbols)
        last_rows = (modulation.bits_per_symbol - 1 for modulation in MODULATIONS)
        m.d.comb += [
            rectangle.load.eq(program.now),
            rectangle.last_row.eq(select(job.descriptor.modulation, last_rows)),
            rectangle.n_r.eq(n_r),
            rectangle.n_c.eq(n_c),
            edch_order.load.eq(program.now),
            edch_order.repeats.eq(repeats),
            edch_order.indices.eq(Cat(stepper.index for stepper in steppers)),
        ]
        self._load_steppers(m, program, steppers, n_t_sys, repeats)

        running, step = Signal(), Signal()
        stream = Mux(edch, edch_order.stream, rectangle.stream)
        count = Signal(LENGTH, reset_less=True)
        index = select(stream, (each.index[: self._width] for each in steppers))
        m.d.comb += [
            step.eq(running & (~source.valid | source.ready)),
            rectangle.step.eq(step),
            edch_order.step.eq(step),
            *(each.step.eq(step & (stream == k)) for k, each in enumerate(steppers)),
        ]
        with m.If(source.ready):
            m.d.sync += source.valid.eq(0)
        with m.If(step):
            m.d.sync += [
                source.valid.eq(1),
                source.p.data.stream.eq(stream),
                source.p.data.index.eq(index),
                source.p.data.again.eq(select(stream, (each.stayed for each in steppers))),
                source.p.last.eq(count == job.n_data),
                running.eq(count != job.n_data),
                count.eq(count + 1),
            ]
        with m.If(program.now):
            m.d.sync += [running.eq(1), count.eq(1)]
        return m

    def _systematic_share(self, program: Program) -> tuple[Value, Value]:
        """N_t,sys, and whether the stage repeats."""
        n_data, geometry = self.job.n_data, self.job.geometry
        n_sys = geometry.n_sys
        spare = program.let("spare", n_data - geometry.parity)
        repeats = program.let("repeats", spare > n_sys)
        weight = program.let("weight", n_sys + (geometry.parity[1:] << 1))
        share, _ = program.divmod(program.let("product", n_sys * n_data), weight)
        punctured = Mux(self.job.descriptor.s, minimum(n_sys, n_data), at_least_zero(spare))
        punctured = program.let("punctured", punctured[: self._width])
        return program.let("n_t_sys", Mux(repeats, share, punctured)), repeats

    def _load_steppers(
        self, m: Module, program: Program, steppers: list[Stepper], n_t_sys: Value, repeats: Value
    ) -> None:
        """Six divisions by N_t: each stream's offset, and then its X."""
        fields, geometry = self.job.descriptor, self.job.geometry
        length = Signal(self._width, reset_less=True)
        n_t, factor = Signal(LENGTH, reset_less=True), Signal(4, reset_less=True)
        with program.repeat(2 * len(steppers)) as turn:
            is_stride, stream = turn[0], turn[1:]
            # Parity 2 rounds its halves up. N_data is even, so a 1 in its lowest bit adds 1.
            rounding = stream[1]
            n_p = (geometry.parity + rounding) >> 1
            n_t_p = (Cat(rounding, self.job.n_data[1:]) - n_t_sys) >> 1
            # How far the version shifts the pattern, in eighths of X. Parity 1 has a = 2, which
            # sets its pattern half a period apart.
            steps = Cat(fields.s & repeats, fields.r)
            eighths = Mux(fields.r_max_4, steps, steps << 1)[:3] ^ (stream == PARITY_1) << 2
            shifts = Mux(repeats, select(eighths, range(8, 0, -1)), eighths)
            with m.If(program.now):
                m.d.sync += [
                    length.eq(Mux(stream == SYSTEMATIC, geometry.n_sys, n_p)),
                    n_t.eq(Mux(stream == SYSTEMATIC, n_t_sys, n_t_p)),
                    factor.eq(Mux(is_stride, 8, shifts)),
                ]
            program.pause()
            # Repetition's offset, X − 1 − ⌊X·eighths / 8⌋, is ⌊(X·(8 − eighths) − 1) / 8⌋.
            scaled = program.let("scaled", length * factor) - (repeats & ~is_stride)
            number = Cat(program.divmod(scaled[3:][: self._width], n_t))
            for k, stepper in enumerate(steppers):
                m.d.comb += [
                    stepper.load.eq(program.now & (stream == k)),
                    stepper.is_stride.eq(is_stride),
                    stepper.number.eq(number),
                    stepper.denominator.eq(n_t),
                ]
