"""The schemes of the five proposals, and the one that E-DCH adopted."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..formats.modulation import Modulation
from ..formats.version import CORE_CONSTELLATIONS, Version
from .band import Band, Entry
from .scheme import Counter, Rate, Scheme, Signalling

BPSK, QPSK, QAM16, QAM64 = Modulation

# Joint signalling of RV and constellation. The value is the Xrv; these are its attempts, for
# QPSK and for QAM.
_JOINT = {
    "full-ir": ((0, 1, 2, 3, 4, 5, 6, 7), (0, 1, 2, 3, 4, 1, 7, 3)),
    "partial-ir": ((0, 2, 4, 6), (0, 2, 4, 7, 5, 2, 6, 7)),
    "chase": ((0,), (0, 4, 5, 6)),
}
_JOINT_AUTO = {"0": "chase", "0.15": "partial-ir", "0.42": "full-ir"}

# Two-bit subsets for MIMO, by the edge of N_sys / N_data: each value's Xrv, for QPSK and 16QAM.
_Subsets = dict[str, tuple[Sequence[int], Sequence[int]]]
_MIMO: _Subsets = {
    "0": ((0, 2, 4, 6), (0, 2, 5, 6)),
    "1/2": ((0, 3, 4, 7), (0, 3, 5, 1)),
    "3/4": ((0, 3, 7, 4), (0, 3, 1, 5)),
}
_MIMO_BASELINE: _Subsets = {
    "0": ((0, 2, 4, 6), (0, 2, 4, 7)),
    "1/2": ((0, 5, 2, 7), (0, 3, 2, 1)),
    "2/3": ((0, 5, 7, 2), (0, 3, 1, 2)),
}


def _joint(name: str, by_edge: dict[str, str]) -> Scheme:
    bands = [
        Band(modulation, range(8), edge, attempts=_JOINT[order][modulation is not QPSK])
        for modulation in (QPSK, QAM16, QAM64)
        for edge, order in by_edge.items()
    ]
    return Scheme(name, Signalling.NEW_DATA, tuple(bands), Rate.PUNCTURING)


def _core(name: str, qam16: int, qam64: int) -> Scheme:
    bands = [
        Band(
            modulation, [Version(1, 0, 2, each) for each in CORE_CONSTELLATIONS[modulation][:count]]
        )
        for modulation, count in ((QAM16, qam16), (QAM64, qam64))
    ]
    return Scheme(name, Signalling.NEW_DATA, tuple(bands))


def _rows(table: _Subsets) -> Iterator[tuple[Modulation, str, Sequence[int]]]:
    for column, modulation in enumerate((QPSK, QAM16)):
        for edge, row in table.items():
            yield modulation, edge, row[column]


def _pointer(name: str, table: _Subsets) -> Scheme:
    bands = (Band(modulation, xrvs, edge, repeat_from=1) for modulation, edge, xrvs in _rows(table))
    return Scheme(name, Signalling.POINTER, tuple(bands))


def _self_decodable(scheme: Scheme) -> Scheme:
    """The same table, of which the transmitter uses only the versions with s = 1."""

    def thinned(band: Band) -> Band:
        attempts = [value for value in band.attempts if band.version(value, 0).s]
        return Band(band.modulation, band.versions, band.edge, attempts, band.repeat_from)

    return replace(scheme, name=f"{scheme.name}-self", bands=tuple(map(thinned, scheme.bands)))


def _rsn_band(modulation: Modulation, versions: Sequence[Entry], edge: str = "0") -> Band:
    return Band(modulation, versions, edge, repeat_from=len(versions) - 1)


def _mimo_rsn() -> Scheme:
    bands = []
    for modulation, edge, xrvs in _rows(_MIMO):
        last = range(0, 8, 2) if (modulation, edge) == (QPSK, "0") else range(8)
        bands.append(_rsn_band(modulation, [*xrvs[:3], last], edge))
    return Scheme("mimo-rsn", Signalling.RSN, tuple(bands))


def _cfn(rule: str, n_r: int) -> Scheme:
    """The value is s, and the frame gives r. In soft handover s is 1, and is not signalled."""
    rs = [*range(n_r), *reversed(range(n_r))] if rule == "b" else range(n_r)
    ss, attempts = ((1,), (0,)) if rule == "sho" else ((0, 1), (1, 0))
    versions = [[Version(s, r, n_r) for r in rs] for s in ss]
    return Scheme(
        f"cfn-{rule}" if n_r == 4 else f"cfn-{rule}-{n_r}",
        Signalling.NEW_DATA,
        tuple(Band(modulation, versions, attempts=attempts) for modulation in (BPSK, QPSK)),
        indicator_bits=2 if rule == "sho" else 1,
        counter=Counter.CFN,
        synchronous=True,
    )


_TDD_RSN = (
    _rsn_band(QPSK, (0, 0, 0, 0)),
    _rsn_band(QPSK, (0, 1, 2, 7), "0.6"),
    _rsn_band(QAM16, (0, 6, 2, 1)),
    _rsn_band(QAM16, (0, 3, 2, 6), "0.4"),
)

# TS 25.212 §4.9.2.2, in E-DCH RV indices.
_EDCH_RSN = (_rsn_band(BPSK, (0, 2, 0, (0, 2))), _rsn_band(BPSK, (0, 3, 2, range(4)), "1/2"))

_RVP, _BASELINE = _pointer("mimo-rvp", _MIMO), _pointer("mimo-baseline", _MIMO_BASELINE)

# The order numbers the schemes in hardware, so new ones go at the end.
SCHEMES = {
    scheme.name: scheme
    for scheme in (
        *(_joint(name, {"0": name}) for name in _JOINT),
        _joint("joint-auto", _JOINT_AUTO),
        _core("core", 4, 6),
        _core("core-reduced", 2, 3),
        _RVP,
        _mimo_rsn(),
        _BASELINE,
        Scheme("tdd-rsn", Signalling.RSN, _TDD_RSN, Rate.PAYLOAD),
        *(_cfn(rule, 4) for rule in ("a", "b", "sho")),
        Scheme("edch-rsn", Signalling.RSN, _EDCH_RSN, synchronous=True),
        *map(_self_decodable, (_RVP, _BASELINE)),
        *(_cfn(rule, 2) for rule in ("a", "b", "sho")),
    )
}
