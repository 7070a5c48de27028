"""The description of a simulated link: everything that decides its counts, but the seed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from types import UnionType

from harq_golden import (
    Algorithm,
    Band,
    Channel,
    FixedPoint,
    Format,
    HarqError,
    Scheme,
    SignallingFaults,
    Version,
    attempts,
)
from harq_golden import on_chip as chip
from harq_golden.coding.turbo_decoder import check_settings
from harq_golden.entities.link import MAX_RECEIVERS
from harq_golden.errors import whole_number
from harq_golden.formats.names import Named, look_up
from harq_golden.formats.version import as_version
from harq_golden.modem import EXTRINSIC_SCALE, USUAL_ITERATIONS, check_iterations
from harq_golden.signalling.band import MAX_CYCLE
from harq_golden.signalling.control import check_processes
from harq_golden.signalling.scheme import Signalling, usual_processes

from ..files import find_scheme
from ..files.text import Source
from ..settings.limits import MAX_FRAMES, check_esn0
from ..settings.versions import rv
from .air import models
from .air.chip import chip_air
from .air.fading import PROFILES
from .air.model import Air, AirSettings
from .cell import TTI_SECONDS, Cell, Powers

MAX_TRANSMISSIONS = 51

Level = float | Powers
"""Where a link is measured: at an Es/N0 in dB, or if it runs in stretches, at a cell's powers."""


class Combining(Named):
    """Which transmissions are demapped together. What is left is summed as LLRs."""

    LLR = "llr"
    """None."""
    SYMBOL = "symbol"
    """Those of one version, which is Chase combining of the symbols."""
    JOINT = "joint"
    """Those that carry the same bits, on whatever constellation."""


class Decoder(Named):
    COMPILED = "compiled"
    """Max-log-MAP in 16 bits."""
    COMPILED_8 = "compiled-8"
    MAX_LOG_MAP = "max-log-map"
    """In floating point, as is the next. Both are plain numpy, and far slower."""
    LOG_MAP = "log-map"
    MODEM = "modem"
    """The RTL's, bit for bit. It takes fixed-point soft values."""

    @property
    def width(self) -> int | None:
        """For `decode_compiled`, if it is that."""
        return {Decoder.COMPILED: 16, Decoder.COMPILED_8: 8}.get(self)


@dataclass(frozen=True, init=False)
class Link:
    """A format, its versions, a channel and a receiver. docs/simulation.md has each argument.

    `versions` is a sequence of versions or Xrvs, which repeats, or a scheme, its name or its file.
    """

    fmt: Format
    versions: tuple[Version, ...] | Scheme
    attempts: int
    processes: int
    fading: str
    ideal_estimation: bool
    random_bit_order: bool
    demapper: Algorithm
    combining: Combining
    fixed_point: FixedPoint | None
    decoder: Decoder
    iterations: int
    extrinsic_scale: float
    early_stop: bool
    faults: SignallingFaults | None
    receivers: int
    on_chip: bool
    cell: Cell | None

    def __init__(
        self,
        fmt: Format,
        versions: Sequence[Version | int] | Scheme | Source,
        *,
        attempts: int | None = None,
        processes: int | None = None,
        fading: str = "awgn",
        ideal_estimation: bool = False,
        random_bit_order: bool = False,
        demapper: Algorithm | str = Algorithm.MAX_LOG,
        combining: Combining | str = Combining.LLR,
        fixed_point: FixedPoint | None = None,
        decoder: Decoder | str | None = None,
        iterations: int | None = None,
        extrinsic_scale: float | None = None,
        early_stop: bool = True,
        faults: SignallingFaults | None = None,
        receivers: int = 1,
        on_chip: bool = False,
        cell: Cell | None = None,
    ) -> None:
        if decoder is None:
            decoder = Decoder.MODEM if on_chip else Decoder.COMPILED
        if on_chip and fixed_point is None:
            fixed_point = chip.FIXED_POINT
        is_modem = Decoder(decoder) is Decoder.MODEM
        if iterations is None:
            iterations = USUAL_ITERATIONS if is_modem else 8
        if extrinsic_scale is None:
            extrinsic_scale = EXTRINSIC_SCALE if is_modem else 1
        if is_modem:
            check_iterations(iterations)
        check_settings(iterations, extrinsic_scale)
        _check_kind("the format", fmt, Format, "a Format, such as preset() gives")
        _check_kind("the versions", versions, Iterable | Scheme | PathLike, "a list or a scheme")
        _check_kind("fixed_point", fixed_point, FixedPoint | None, "a FixedPoint or None")
        _check_kind("faults", faults, SignallingFaults | None, "a SignallingFaults or None")
        _check_kind("cell", cell, Cell | None, "a Cell or None")
        fading = _spelt(fading)
        if cell and not is_fdd(fmt, fading):
            raise HarqError(
                "the cell's powers and its receiver belong to the FDD link,"
                f" which takes an hsdsch format and one of the fadings {', '.join(PROFILES)}"
            )
        chosen: tuple[Version, ...] | Scheme
        if isinstance(versions, Iterable) and not isinstance(versions, str):
            chosen = tuple(as_version(each, fmt) for each in versions)
            usual = whole_number("the number of versions", len(chosen), 1, MAX_TRANSMISSIONS)
        else:
            chosen = find_scheme(versions)
            usual = len(rv(chosen, fmt))
        attempts = usual if attempts is None else attempts
        processes = usual_processes(fmt) if processes is None else processes
        receivers = whole_number("the number of receivers", receivers, 1, MAX_RECEIVERS)
        vars(self).update(
            fmt=fmt,
            versions=chosen,
            attempts=whole_number("the number of transmissions", attempts, 1, MAX_TRANSMISSIONS),
            processes=check_processes(processes),
            fading=fading,
            ideal_estimation=bool(ideal_estimation),
            random_bit_order=bool(random_bit_order),
            demapper=Algorithm(demapper),
            combining=Combining(combining),
            fixed_point=fixed_point or (FixedPoint() if is_modem else None),
            decoder=Decoder(decoder),
            iterations=int(iterations),
            extrinsic_scale=float(extrinsic_scale),
            early_stop=bool(early_stop),
            faults=SignallingFaults() if receivers > 1 and not faults else faults,
            receivers=receivers,
            on_chip=bool(on_chip),
            cell=cell or (Cell() if is_fdd(fmt, fading) else None),
        )
        self._check()

    @property
    def scheme(self) -> Scheme:
        """A sequence of versions is signalled with a new-data indicator."""
        if isinstance(self.versions, Scheme):
            return self.versions
        table = list(dict.fromkeys(self.versions))
        band = Band(self.fmt.modulation, table, attempts=list(map(table.index, self.versions)))
        return Scheme("sequence", Signalling.NEW_DATA, (band,))

    @property
    def turns(self) -> int:
        """Block n begins at frame N_ARQ·(n mod turns), to meet each frame-dependent version."""
        return MAX_CYCLE if isinstance(self.versions, Scheme) and self.versions.uses_frame else 1

    @property
    def most_frames(self) -> int:
        return chip.MAX_BLOCKS if self.on_chip else MAX_FRAMES

    @property
    def in_stretches(self) -> bool:
        """Whether it is the FDD link with its control channels."""
        return self.cell is not None and self.cell.ior_ioc is None

    @property
    def kbit_s_of_a_bit(self) -> float:
        """Of one in each TTI that the FDD link's processes use."""
        if self.cell is None:
            raise HarqError("only the FDD link has a rate in kbit/s; take the throughput in a TTI")
        return self.processes / self.cell.cycle(self.processes) / TTI_SECONDS / 1000

    def level(self, given: Level) -> Level:
        """`given`, checked."""
        if self.cell and self.in_stretches:
            if not (isinstance(given, tuple) and len(given) == len(Powers._fields)):
                raise HarqError("the FDD link takes Ior/Ioc and Ec/Ior, and no Es/N0")
            return self.cell.check(given)
        if isinstance(given, Powers):
            raise HarqError("Ior/Ioc and Ec/Ior are the levels of the FDD link; give an Es/N0")
        esn0 = check_esn0(given)
        if self.cell and (ior_ioc := self.cell.ior_ioc) is not None:
            self.cell.check(Powers(ior_ioc, esn0 - Powers(ior_ioc, 0).esn0(self.fmt)))
        return esn0

    def sequence(self, turn: int = 0) -> list[Version]:
        """The version of each attempt."""
        if not isinstance(self.versions, Scheme):
            return [self.versions[n % len(self.versions)] for n in range(self.attempts)]
        timing = {"frame": turn * self.processes, "processes": self.processes}
        return [each.version for each in attempts(self.versions, self.fmt, self.attempts, **timing)]

    def air(self) -> Air:
        if self.on_chip and self.fixed_point:
            fades = self.fading == "rayleigh"
            return partial(chip_air, self.fmt.modulation, self.fixed_point, fades)
        settings = AirSettings(self.fmt, self.ideal_estimation, self.processes, self.cell)
        return models()[self.fading](settings)

    def _check(self) -> None:
        self.air()
        if self.on_chip:
            self._check_chip()
        if self.cell:
            self._check_cell()
        if self.decoder is Decoder.MODEM and self.extrinsic_scale != EXTRINSIC_SCALE:
            raise HarqError(f"the modem's extrinsic scale is always {EXTRINSIC_SCALE}")
        if self.fixed_point and (self.combining, self.demapper) != ("llr", "max-log"):
            raise HarqError("the RTL's fixed point has only max-log demapping and LLR combining")
        if self.faults and (self.combining is not Combining.LLR or self.random_bit_order):
            raise HarqError(
                "signalling faults and soft handover run on the HARQ entities,"
                " which have only LLR combining and the standard's bit order"
            )
        if self.faults:
            _ = self.scheme  # A sequence must fit in a table.

    def _check_cell(self) -> None:
        if self.faults:
            raise HarqError(
                "the FDD link makes its own signalling faults, and has no soft handover;"
                " lower --hs-scch-ec-ior or --uplink-esn0 to have more faults"
            )
        if self.in_stretches and self.combining is not Combining.LLR:
            raise HarqError("with its control channels, the FDD link has only LLR combining")
        if self.in_stretches and self.turns > 1:
            raise HarqError(
                "the HS-SCCH signals each version, so the frame number cannot choose it"
            )

    def _check_chip(self) -> None:
        whole_number(
            "on the chip, the number of transmissions", self.attempts, 1, chip.MAX_ATTEMPTS
        )
        if self.decoder is not Decoder.MODEM:
            raise HarqError("the link on the chip has only the modem's decoder")
        if self.fading not in ("awgn", "rayleigh"):
            raise HarqError(f"the link on the chip has only awgn and rayleigh, not {self.fading}")
        if self.faults or self.random_bit_order:
            raise HarqError(
                "the link on the chip has no signalling faults, soft handover or random bit order"
            )


def is_fdd(fmt: Format, fading: str) -> bool:
    return _spelt(fading) in PROFILES and fmt.channel is Channel.HSDSCH


def _spelt(fading: str) -> str:
    return look_up("fading", fading, {name: name for name in models()})


def _check_kind(name: str, value: object, kind: type | UnionType, wanted: str) -> None:
    if not isinstance(value, kind):
        raise HarqError(f"{name} must be {wanted}, not {value!r}")


def title(link: Link) -> str:
    """The line that heads a table or a figure of its results."""
    if isinstance(link.versions, Scheme):
        versions = link.versions.name
    else:
        xrvs = (each.xrv(link.fmt.modulation) for each in link.versions[: link.attempts])
        versions = "Xrv " + " ".join("?" if each is None else str(each) for each in xrvs)
    fixed = f"; {link.fixed_point.soft_width}-bit soft values" if link.fixed_point else ""
    modem = "; modem" * (link.decoder is Decoder.MODEM) + " on the chip" * link.on_chip
    fdd = f", {link.cell.receiver}" if link.cell else ""
    if link.cell and (ior_ioc := link.cell.ior_ioc) is not None:
        gap = -Powers(ior_ioc, 0).esn0(link.fmt)
        fdd += f", Ior/Ioc {ior_ioc:g} dB, so Ec/Ior is Es/N0 {gap:+.2f} dB"
    return f"{link.fmt}; {versions}; {link.fading}{fdd}{fixed}{modem}"


def level_name(level: Level) -> str:
    return str(level) if isinstance(level, Powers) else f"{level:g} dB"
