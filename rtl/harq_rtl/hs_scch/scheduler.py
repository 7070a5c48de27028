"""What a decoded word means: its codes, and the descriptor of its block (TS 25.212 §4.6.2)."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from harq_golden import Channel, Modulation, Version
from harq_golden.control.tables import SAME_SIZE_INDEX
from harq_golden.formats.block_sizes import BLOCK_SIZES, OCTET_SIZES, block_size
from harq_golden.formats.channel import MAX_CODES

from ..descriptors import CHANNELS, DESCRIPTOR, MODULATIONS, VERSION_FIELDS, version_fields
from ..fabric.logic import exceeds, select
from ..fabric.ram import block_ram
from ..fabric.rom import Rom
from .words import GAINS, HS_SCCH_CODES, HS_SCCH_WATCH, PART_1, PART_2

_SIZES = (*BLOCK_SIZES, *OCTET_SIZES)
_KEPT = data.StructLayout({"tb_size": DESCRIPTOR["tb_size"].shape, "indicator": 1})
_VERSION = data.StructLayout({name: DESCRIPTOR[name].shape for name in VERSION_FIELDS})
_PROCESSES, _XRVS = (2 ** PART_2[name].width for name in ("process", "xrv"))
# No word signals BPSK, so its rows in a table can be those of any modulation.
_ROWS = [each if each in GAINS else Modulation.QPSK for each in MODULATIONS]


class Scheduler(wiring.Component):
    """`codes` is ready a clock after `part_1`, and `descriptor` three after that and one after
    `part_2`. It holds only if the word `has_size`. `keep` makes the process remember the word.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "watch": In(HS_SCCH_WATCH),
                "part_1": In(PART_1),
                "part_2": In(PART_2),
                "keep": In(1),
                "codes": Out(HS_SCCH_CODES),
                "has_size": Out(1),
                "descriptor": Out(DESCRIPTOR),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, watch, part_2, found = Module(), self.watch, self.part_2, self.descriptor
        self._find_codes(m)
        m.submodules.processes = processes = block_ram(_KEPT, _PROCESSES)
        kept, write = processes.read_port(), processes.write_port()
        is_filled = Signal(_PROCESSES, name="filled").bit_select(part_2.process, 1)
        keeps_size = part_2.size_index == SAME_SIZE_INDEX
        with m.If(self.keep):
            m.d.sync += is_filled.eq(1)

        codes, modulation = self.codes.codes, self.codes.modulation
        versions = [
            version_fields(Version.from_xrv(xrv, row), row) for row in _ROWS for xrv in range(_XRVS)
        ]
        m.submodules.versions = version = Rom(_VERSION, versions)
        m.d.comb += [
            kept.addr.eq(part_2.process),
            write.addr.eq(part_2.process),
            write.en.eq(self.keep),
            write.data.eq(Cat(found.tb_size, part_2.indicator)),
            version.addr.eq(Cat(part_2.xrv, modulation)),
            self.has_size.eq(is_filled | ~keeps_size),
            found.tb_size.eq(Mux(keeps_size, kept.data.tb_size, self._size(m))),
            found.symbols.eq((codes << 9) - (codes << 5)),  # 480 each, with no multiplier
            found.channel.eq(CHANNELS.index(Channel.HSDSCH)),
            found.modulation.eq(modulation),
            found.gain.eq(select(modulation, (watch[GAINS[row]] for row in _ROWS))),
            found.process.eq(part_2.process),
            found.new_data.eq(~is_filled | (kept.data.indicator != part_2.indicator)),
            *(found[name].eq(version.data[name]) for name in VERSION_FIELDS),
            *(found[name].eq(watch[name]) for name in ("n_ir", "iterations", "run_all")),
        ]
        return m

    def _find_codes(self, m: Module) -> None:
        part_1, number, codes = self.part_1, self.watch.number, self.codes
        # With 64QAM configured, the place's lowest bit tells the modulation.
        is_replaced, group = part_1.qam & number.any(), part_1.group
        place = Cat(Mux(is_replaced, number[0], part_1.place[0]), part_1.place[1:])
        m.d.sync += codes.modulation.eq(
            Cat(~part_1.qam | is_replaced & part_1.place[0], part_1.qam)
        )
        with m.If(exceeds(group + place, MAX_CODES - 1) | group.all() & place[-1]):
            m.d.sync += [codes.code_offset.eq(-place), codes.codes.eq(Cat(~group, 1))]
        with m.Elif(group.all()):
            m.d.sync += [codes.code_offset.eq(0), codes.codes.eq(0)]
        with m.Else():
            m.d.sync += [codes.code_offset.eq(place + 1), codes.codes.eq(group + 1)]

    def _size(self, m: Module) -> Value:
        """L(k0 + index) of TS 25.321 §9.2.3.1."""
        firsts = [
            _first(row, max(codes, 1), in_octets or row is Modulation.QAM64)
            for in_octets in (False, True)
            for row in _ROWS
            for codes in range(MAX_CODES + 1)
        ]
        m.submodules.firsts = first = Rom(Const(max(firsts)).shape(), firsts)
        m.submodules.sizes = size = Rom(_KEPT["tb_size"].shape, _SIZES)
        in_octets = self.watch.octet_aligned | self.watch.number.any()
        m.d.comb += [
            first.addr.eq(Cat(self.codes.codes, self.codes.modulation, in_octets)),
            size.addr.eq(first.data + self.part_2.size_index),
        ]
        return size.data


def _first(modulation: Modulation, codes: int, in_octets: bool) -> int:
    """Where the size of index 0 lies among `_SIZES`."""
    size = block_size(0, modulation, codes, octet_aligned=in_octets)
    return _SIZES.index(size, len(BLOCK_SIZES) * in_octets)
