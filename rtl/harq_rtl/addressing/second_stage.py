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
from ..job import JOB, LENGTH, is_channel
from ..parameters import Parameters
from .collection import PARITY_1, EdchOrder, Rectangle
from .stepper import MIXED_NUMBER, Stepper

POSITION = data.StructLayout({"stream": 2, "index": LENGTH, "again": 1})
"""`again` marks the position that this stream sent last."""


class SecondStage(wiring.Component):
    """The soft-buffer position of each collected bit, one a clock after about 190 of set-up.

    `job` stands still from `start` to the last beat.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._channels = parameters.channels
        super().__init__({"start": In(1), "job": In(JOB), "source": Out(beats(POSITION))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        job, source = self.job, self.source
        m.submodules.rectangle = rectangle = Rectangle()
        m.submodules.edch_order = edch_order = EdchOrder()
        steppers = [Stepper() for _ in range(3)]
        for name, stepper in zip(("systematic", "parity_1", "parity_2"), steppers, strict=True):
            m.submodules[name] = stepper

        program = Program(m, self.start, LENGTH)
        edch = program.let("edch", is_channel(job, Channel.EDCH, self._channels))
        repeats = program.let("repeats", job.n_data > job.geometry.n_buffer)
        sent = self._sent_lengths(program, repeats)
        n_r, n_c = program.divmod(sent[0], job.descriptor.symbols)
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
        self._load_steppers(m, program, steppers, sent, repeats)

        running, step = Signal(), Signal()
        left = Signal(LENGTH, reset_less=True)
        stream = Mux(edch, edch_order.stream, rectangle.stream)
        m.d.comb += [
            step.eq(running & (~source.valid | source.ready)),
            rectangle.step.eq(step),
            edch_order.step.eq(step),
            *(each.step.eq(step & (stream == index)) for index, each in enumerate(steppers)),
        ]
        with m.If(source.ready):
            m.d.sync += source.valid.eq(0)
        with m.If(step):
            m.d.sync += [
                source.valid.eq(1),
                source.p.data.stream.eq(stream),
                source.p.data.index.eq(select(stream, (each.index for each in steppers))),
                source.p.data.again.eq(select(stream, (each.stayed for each in steppers))),
                source.p.last.eq(left == 1),
                running.eq(left != 1),
                left.eq(left - 1),
            ]
        with m.If(program.now):
            m.d.sync += [running.eq(1), left.eq(job.n_data)]
        return m

    def _sent_lengths(self, program: Program, repeats: Value) -> list[Value]:
        """N_t,sys, N_t,p1 and N_t,p2."""
        n_data, geometry = self.job.n_data, self.job.geometry
        n_sys, n_p1, _ = geometry.lengths
        weight = program.let("weight", n_sys + (n_p1 << 1))
        share, _ = program.divmod(program.let("product", n_sys * n_data), weight)
        parity = program.let("parity", geometry.n_buffer - n_sys)
        first = program.let("first", minimum(n_sys, n_data))
        last = program.let("last", at_least_zero(n_data - parity)[:LENGTH])
        systematic = program.let(
            "n_t_sys", Mux(repeats, share, Mux(self.job.descriptor.s, first, last))
        )
        rest = program.let("rest", (n_data - systematic)[:LENGTH])
        return [systematic, rest >> 1, program.let("n_t_p2", ((rest + 1) >> 1)[:LENGTH])]

    def _load_steppers(
        self,
        m: Module,
        program: Program,
        steppers: list[Stepper],
        sent: list[Value],
        repeats: Value,
    ) -> None:
        """The three streams take turns on one set of registers."""
        fields = self.job.descriptor
        # How far the version shifts the pattern, in eighths of X.
        steps = Cat(fields.s & repeats, fields.r)
        shift = program.let("shift", Mux(fields.r_max_4, steps, steps << 1)[:3])
        length, n_t, offset = (Signal(LENGTH, name=name) for name in ("length", "n_t", "offset"))
        eighths = Signal(3)
        start = Signal(MIXED_NUMBER)
        shifted = Signal(LENGTH, reset_less=True)
        m.d.sync += shifted.eq(length * eighths >> 3)

        for stream, stepper in enumerate(steppers):
            program.assign(length, self.job.geometry.lengths[stream])
            # Parity 1 has a = 2, which sets its pattern half a period apart.
            program.assign(eighths, shift + 4 * (stream == PARITY_1))
            program.assign(n_t, sent[stream])
            program.assign(offset, Mux(repeats, length + ~shifted, shifted))
            program.assign(start, Cat(program.divmod(offset, n_t)))
            stride = Cat(program.divmod(length, n_t))
            m.d.comb += [
                stepper.load.eq(program.now),
                stepper.start.eq(start),
                stepper.stride.eq(stride),
                stepper.denominator.eq(n_t),
            ]
        program.pause()
