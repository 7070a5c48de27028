"""The encoder and the decoder of HS-SCCH type 1."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out, flipped

from harq_golden import Modulation
from harq_golden.control.tables import MAX_NUMBER, MEMORY, UE_ID_BITS
from harq_golden.formats.channel import MAX_CODES

from ..descriptors import MODULATIONS
from ..fabric.logic import exceeds, select
from ..fabric.streams import beats, connect, held, moves, registered, stream_like
from ..hs_scch.coding import LONGEST_PART, Places, coded, masked_crc
from ..hs_scch.depuncturer import Depuncturer
from ..hs_scch.scheduler import Scheduler
from ..hs_scch.viterbi import Viterbi
from ..hs_scch.words import (
    HS_SCCH_CODES,
    HS_SCCH_REPORT,
    HS_SCCH_SEND,
    HS_SCCH_WATCH,
    ORDER_INDEX_TOP,
    ORDER_PART_1,
    PART_1,
    PART_2,
    HsScchOutcome,
)
from ..layouts import soft_value
from ..parameters import Parameters
from ..status import Status


class HsScchEncoder(wiring.Component):
    """Each `descriptor` gets a `status`, and if that is OK its word's 120 bits on `source`.

    The first bit comes within 10 clocks, and a word takes at most 160.
    """

    def __init__(self, parameters: Parameters | None = None) -> None:
        self.parameters = parameters or Parameters()
        super().__init__(
            {
                "descriptor": In(stream.Signature(HS_SCCH_SEND)),
                "source": Out(beats(1)),
                "status": Out(stream.Signature(Status)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        job = held(m, self.descriptor, "job")
        source, status = _into(m, self.source, "output"), _into(m, self.status, "answer")
        m.submodules.places = places = Places()
        part_1, is_legal = self._part_1(m, job.p)
        part_2 = Cat(job.p[name] for name, _ in PART_2)
        # Zeros stand before each part, and follow the last as the register shifts.
        word = Cat(masked_crc(part_1, part_2, job.p.ue_id), part_2, Const(0, MEMORY), part_1)
        bits = Signal(len(word) + MEMORY, reset_less=True)
        m.d.comb += [
            places.ue_id.eq(job.p.ue_id),
            source.p.data.eq(select(places.output, coded(bits[-MEMORY - 1 :])) ^ places.mask),
            source.p.last.eq(places.is_last_sent),
            status.p.eq(Mux(is_legal, Status.OK, Status.ILLEGAL)),
            job.ready.eq(moves(status)),
        ]

        with m.FSM():
            with m.State("idle"), m.If(job.valid):
                m.next = "load"
            with m.State("load"):
                m.d.comb += places.restart.eq(1)
                m.d.sync += bits.eq(word)
                with m.If(is_legal):
                    m.next = "send"
                with m.Else():
                    m.next = "report"
            with m.State("send"):
                m.d.comb += [source.valid.eq(places.is_sent), places.advance.eq(source.ready)]
                with m.If(source.ready & places.ends_step):
                    m.d.sync += bits.eq(bits << 1)
                with m.If(source.ready & places.is_last_sent):
                    m.next = "report"
            with m.State("report"):
                m.d.comb += status.valid.eq(1)
                with m.If(status.ready):
                    m.next = "idle"
        return m

    def _part_1(self, m: Module, job: Value) -> tuple[Value, Value]:
        """And whether the job is legal. Both come a clock after it."""
        part_1, is_legal = Signal(PART_1, reset_less=True), Signal(reset_less=True)
        offset, codes, is_many = job.code_offset, job.codes, job.codes[-1]
        qam, qam_64 = job.modulation[1], job.modulation == MODULATIONS.index(Modulation.QAM64)
        place, is_replaced = Mux(is_many, -offset, offset - 1)[:4], qam & job.number.any()
        faults = [
            ~(offset.any() & codes.any() & job.modulation.any()),
            exceeds(offset + codes, MAX_CODES + 1),
            Mux(is_replaced, place[0] != job.number[0], qam_64),
        ]
        is_meant = Mux(job.order, _is_order_index(job.size_index), ~Cat(faults).any())
        m.d.sync += is_legal.eq(is_meant & ~exceeds(job.number, MAX_NUMBER))
        with m.If(job.order):
            m.d.sync += part_1.eq(ORDER_PART_1)
        with m.Else():
            m.d.sync += [
                part_1.group.eq(Mux(is_many, ~codes, codes - 1)),
                part_1.place.eq(Cat(Mux(is_replaced, qam_64, place[0]), place[1:])),
                part_1.qam.eq(qam),
            ]
        return part_1.as_value(), is_legal


class HsScchDecoder(wiring.Component):
    """Each `descriptor` takes a word's 120 soft values on `sink`.

    `source` gives part 1 as one beat, for a despreader. It needs only the first 40 values, and at
    most 700 clocks, where a slot at 24 MHz has 16,000. `status` gives the outcome, and if the word
    schedules data the modem's descriptor. A word takes at most 4,300 of a TTI's 48,000 clocks.
    """

    def __init__(self, parameters: Parameters | None = None) -> None:
        self.parameters = parameters or Parameters()
        super().__init__(
            {
                "descriptor": In(stream.Signature(HS_SCCH_WATCH)),
                "sink": In(beats(soft_value(self.parameters))),
                "source": Out(beats(HS_SCCH_CODES)),
                "status": Out(stream.Signature(HS_SCCH_REPORT)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        job = held(m, self.descriptor, "job")
        source, status = _into(m, self.source, "output"), _into(m, self.status, "answer")
        m.submodules.depuncturer = depuncturer = Depuncturer(self.parameters)
        m.submodules.viterbi = viterbi = Viterbi(self.parameters)
        m.submodules.scheduler = scheduler = Scheduler()
        connect(m, flipped(self.sink), depuncturer.sink)
        connect(m, depuncturer.source, viterbi.sink)

        decoded, ending = viterbi.source, depuncturer.ending
        part_1, crc_holds = Signal(PART_1.size, reset_less=True), Signal(reset_less=True)
        crc, part_2 = decoded.p[:UE_ID_BITS], decoded.p[UE_ID_BITS:LONGEST_PART]
        m.d.sync += crc_holds.eq(crc == masked_crc(part_1, part_2, job.p.ue_id))
        m.d.comb += [
            depuncturer.job.valid.eq(job.valid),
            depuncturer.job.p.eq(job.p),
            scheduler.watch.eq(job.p),
            scheduler.part_1.eq(part_1),
            scheduler.part_2.eq(part_2),
            source.p.data.eq(scheduler.codes),
            source.p.last.eq(1),
            *(port.ready.eq(moves(status)) for port in (job, ending)),
        ]

        outcome = Signal(HsScchOutcome)
        with m.If(ending.p.code != Status.OK):
            m.d.comb += status.p.status.code.eq(ending.p.code)
        with m.Else():
            m.d.comb += status.p.status.eq(Cat(ending.p.code, outcome, part_2, part_1))
            with m.If(~crc_holds | ~ending.p.is_heard):
                m.d.comb += outcome.eq(HsScchOutcome.CRC_FAILED)
            with m.Elif((part_1 == ORDER_PART_1) & _is_order_index(scheduler.part_2.size_index)):
                m.d.comb += outcome.eq(HsScchOutcome.ORDER)
            with m.Elif(scheduler.codes.codes == 0):
                m.d.comb += outcome.eq(HsScchOutcome.NO_CODE_SET)
            with m.Elif(~scheduler.has_size):
                m.d.comb += outcome.eq(HsScchOutcome.NO_SIZE)
            with m.Else():
                m.d.comb += [
                    outcome.eq(HsScchOutcome.DATA),
                    status.p.descriptor.eq(scheduler.descriptor),
                    scheduler.keep.eq(moves(status)),
                ]

        with m.FSM():
            with m.State("part_1"):
                m.d.comb += decoded.ready.eq(1)
                m.d.sync += part_1.eq(decoded.p[-PART_1.size :])
                with m.If(decoded.valid):
                    m.next = "find_codes"
                with m.Elif(ending.valid):  # The descriptor is illegal.
                    m.next = "report"
            with m.State("find_codes"):
                m.next = "announce"
            with m.State("announce"):
                m.d.comb += source.valid.eq(1)
                with m.If(source.ready):
                    m.next = "part_2"
            with m.State("part_2"), m.If(decoded.valid):
                m.next = "report"
            with m.State("report"):
                m.d.comb += [status.valid.eq(ending.valid), decoded.ready.eq(moves(status))]
                with m.If(moves(status)):
                    m.next = "part_1"
        return m


def _into(m: Module, port: stream.Interface, name: str) -> stream.Interface:
    """A stream to write to, with a register between it and an output `port`."""
    entrance = stream_like(port, f"to_{name}")
    connect(m, registered(m, entrance, name), flipped(port))
    return entrance


def _is_order_index(size_index: Value) -> Value:
    return size_index[-ORDER_INDEX_TOP:].all()
