"""LINK: the options that describe the channel and the receiver of a simulation."""

from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Annotated, Any

from harq_golden import (
    PRESETS,
    SCHEDULES,
    XRV_ORDERS,
    FixedPoint,
    Format,
    HarqError,
    SignallingFaults,
)
from harq_golden.formats.names import look_up
from harq_golden.on_chip import FIXED_POINT

from ..link.cell import Cell, Powers
from ..settings.lists import numbers, whole_numbers
from ..settings.versions import check_choice
from .options import (
    EarlyStopOption,
    IterationsOption,
    ModemOption,
    ProcessesOption,
    SchemeOption,
    XrvOption,
    flag,
    option,
    refuse,
)

if TYPE_CHECKING:
    from ..link.link import Link

_FAULTS = ("control_lost", "control_misread", "ack_lost", "ack_misread")
_CELL = ("ior_ioc", "ec_ior", "receiver", "hs_scch_ec_ior", "uplink_esn0")


@dataclass(frozen=True)
class LinkOptions:
    xrv: XrvOption = None
    scheme: SchemeOption = None
    attempts: Annotated[
        int | None, option("N", "Most transmissions, up to 51; the versions repeat.")
    ] = None
    processes: ProcessesOption = None
    fading: Annotated[
        str,
        option("NAME", "Such as awgn, rayleigh, or for hsdsch and tdd pa3, pb3, va30 or va120."),
    ] = "awgn"
    ior_ioc: Annotated[
        str | None, option("DB,...", "The FDD link's Ior/Ioc; FROM:TO:STEP is a range.")
    ] = None
    ec_ior: Annotated[
        str | None, option("DB,...", "Its HS-PDSCH's Ec/Ior. The two replace --esn0.")
    ] = None
    receiver: Annotated[str | None, option("NAME", "Its receiver: rake (default) or lmmse.")] = None
    hs_scch_ec_ior: Annotated[
        float | None, option("DB", f"Its HS-SCCH's Ec/Ior (default: {Cell.hs_scch_ec_ior}).")
    ] = None
    uplink_esn0: Annotated[
        float | None, option("DB", f"Its HS-DPCCH's Es/N0 (default: {Cell.uplink_esn0}).")
    ] = None
    ideal_estimation: Annotated[
        bool, flag("--ideal-estimation", "A chip-level receiver knows the taps.")
    ] = False
    random_bit_order: Annotated[
        bool, flag("--random-bit-order", "In place of the standard's bit collection.")
    ] = False
    demapper: Annotated[str, option("NAME", "max-log or exact.")] = "max-log"
    combining: Annotated[str, option("NAME", "llr, symbol or joint.")] = "llr"
    fixed_point: Annotated[
        bool, flag("--fixed-point", "The RTL's arithmetic, at its default widths.")
    ] = False
    soft_width: Annotated[int | None, option("N", "Fixed point, with N-bit soft values.")] = None
    iq_width: Annotated[int | None, option("N", "Fixed point, with N-bit I and Q.")] = None
    modem: ModemOption = False
    on_chip: Annotated[
        bool, flag("--on-chip", "The link inside the image modem, or its exact model.")
    ] = False
    decoder: Annotated[
        str | None,
        option(
            "NAME", "compiled (default), compiled-8, or in floating point max-log-map or log-map."
        ),
    ] = None
    iterations: IterationsOption = None
    extrinsic_scale: Annotated[
        float | None, option("X", "Above 0, up to 1 (default: 1; with --modem, 0.75).")
    ] = None
    early_stop: EarlyStopOption = True
    control_lost: Annotated[float | None, option("P", "Chance of losing a control message.")] = None
    control_misread: Annotated[float | None, option("P", "Chance of a wrong bit in one.")] = None
    ack_lost: Annotated[float | None, option("P", "Chance of losing an ACK or a NACK.")] = None
    ack_misread: Annotated[float | None, option("P", "Chance of taking one for the other.")] = None
    receivers: Annotated[int, option("N", "2 for soft handover.")] = 1

    def powers(self) -> list[Powers]:
        """The points of the FDD link, if they are given."""
        if self.ec_ior is None:
            return []
        if self.ior_ioc is None:
            raise HarqError("--ec-ior needs --ior-ioc")
        lists = numbers("--ior-ioc", self.ior_ioc), numbers("--ec-ior", self.ec_ior)
        return list(map(Powers._make, product(*lists)))

    def link(self, fmt: Format, preset: str | None = None) -> "Link":
        """The H-Sets' order of Xrvs also serves the FDD link, to which each brings its timing."""
        from ..link.link import Link, is_fdd  # numba is slow to import.

        given = {name: value for name, value in vars(self).items() if value is not None}
        preset = preset and look_up("preset", preset, {name: name for name in PRESETS})
        is_hset = preset in XRV_ORDERS and PRESETS[preset].modulation is fmt.modulation
        if (is_hset or is_fdd(fmt, self.fading)) and not {"xrv", "scheme"} & set(given):
            order = XRV_ORDERS["hset1-qpsk" if fmt.modulation == "qpsk" else "hset1-16qam"]
            given["xrv"] = ",".join(map(str, order))
        check_choice(given.get("xrv"), self.scheme)
        cell = {name: given.pop(name) for name in _CELL if name in given}
        if is_fdd(fmt, self.fading):
            if preset in SCHEDULES:
                given.setdefault("processes", SCHEDULES[preset].processes)
                cell["inter_tti"] = SCHEDULES[preset].inter_tti
            given["cell"] = _cell(**cell)
        else:
            refuse("needs the FDD link: an hsdsch format in pa3, pb3, va30 or va120", **cell)
        if given.pop("modem"):
            refuse("does not go with --modem, which has its own", decoder=self.decoder)
            given["decoder"] = "modem"
        widths = {name: given.pop(name) for name in ("iq_width", "soft_width") if name in given}
        faults = {name: given.pop(name) for name in _FAULTS if name in given}
        if self.on_chip:
            widths.setdefault("soft_width", FIXED_POINT.soft_width)
        if given["fixed_point"] or widths:
            widths.setdefault("iq_width", max(FixedPoint().iq_width, widths.get("soft_width", 0)))
        given["fixed_point"] = FixedPoint(**widths) if widths else None
        versions = (
            whole_numbers("--xrv", given.pop("xrv")) if "xrv" in given else given.pop("scheme")
        )
        return Link(fmt, versions, faults=SignallingFaults(**faults) if faults else None, **given)


def _cell(ior_ioc: str | None = None, ec_ior: str | None = None, **settings: Any) -> Cell:
    """Without --ec-ior, it is that of a search."""
    if ior_ioc is None or ec_ior is not None:
        return Cell(**settings)
    if len(geometries := numbers("--ior-ioc", ior_ioc)) > 1:
        raise HarqError("several values of --ior-ioc need --ec-ior")
    refuse(
        "needs --ec-ior: a search has no signalling faults", uplink_esn0=settings.get("uplink_esn0")
    )
    return Cell(ior_ioc=geometries[0], **settings)
