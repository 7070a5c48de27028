"""Formats and versions under the keys that they have in all JSON."""

from typing import Any

from harq_golden import Attempt, Format, Modulation, Version


def format_fields(fmt: Format) -> dict[str, Any]:
    return {
        "channel": fmt.channel.value,
        "tb_size": fmt.tb_size,
        "modulation": fmt.modulation.value,
        "n_data": fmt.n_data,
        "n_ir": fmt.n_ir,
    }


def version_fields(version: Version, modulation: Modulation) -> dict[str, Any]:
    """`xrv_table` says whose Xrv it is: E-DCH has no index for r_max 4, but QPSK has."""
    table = Modulation.QPSK if modulation is Modulation.BPSK and version.r_max == 4 else modulation
    xrv = version.xrv(table)
    return {
        "xrv": xrv,
        "xrv_table": None if xrv is None else "edch" if table is Modulation.BPSK else table.value,
        "s": version.s,
        "r": version.r,
        "r_max": version.r_max,
        "b": version.b(modulation),
        "constellation": list(version.pairs(modulation)),
    }


def transmission_fields(fmt: Format, version: Version) -> dict[str, Any]:
    return version_fields(version, fmt.modulation) | format_fields(fmt)


def attempt_fields(attempt: Attempt, modulation: Modulation) -> dict[str, Any]:
    signalled = {"frame": attempt.frame, "band": attempt.band, "value": attempt.value}
    return signalled | version_fields(attempt.version, modulation)
