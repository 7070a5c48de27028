"""`harq control`."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import typer

from harq_golden import HarqError
from harq_golden import control as model
from harq_golden.arrays import Bits, Reals
from harq_golden.control import tables
from harq_golden.formats.names import look_up

from ...files.load import SOFT_TYPES, load_soft
from ...files.text import ReadOnce, name_of
from ..options import JsonOption, argument, flag, option, refuse
from ..output import bit_string, show, tell

_Fields = dict[str, Any]
_MESSAGES = {name: model.Acknowledgement[name.upper()] for name in tables.ACKNOWLEDGEMENT_WORDS}
_ACK_LENGTH, _CQI_LENGTH = len(tables.ACKNOWLEDGEMENT_WORDS["ack"]), len(tables.CQI_BASIS[0])


@dataclass(frozen=True)
class _Ue:
    """What both ends of an HS-SCCH know."""

    ue_id: Annotated[str | None, option("N", "hs-scch: the H-RNTI, as 43690 or 0xAAAA.")] = None
    number: Annotated[
        int | None, option("N", "hs-scch: its number, 1 to 4, if the UE is configured for 64QAM.")
    ] = None
    octet_aligned: Annotated[
        bool | None, flag("--octet-aligned", "hs-scch: the UE's size table, for tb_size.")
    ] = None

    def identity(self) -> int:
        (text,) = _needed("hs-scch", ue_id=self.ue_id)
        if not (found := re.fullmatch(r"(?i)(0x[0-9a-f]{1,16})|[+-]?[0-9]{1,18}", text.strip())):
            raise HarqError(f"--ue-id takes a whole number, such as 43690 or 0xAAAA, not {text!r}")
        return int(found[0], 16 if found[1] else 10)


@dataclass(frozen=True)
class _HsScch:
    code_offset: Annotated[int | None, option("N", "hs-scch: the first code, 1 to 15.")] = None
    codes: Annotated[int | None, option("N", "hs-scch: how many codes, 1 to 15.")] = None
    modulation: Annotated[str | None, option("NAME", "hs-scch: qpsk, 16qam or 64qam.")] = None
    tbs_index: Annotated[int | None, option("N", "hs-scch: the block size index, 0 to 63.")] = None
    process: Annotated[int | None, option("N", "hs-scch: the HARQ process, 0 to 7.")] = None
    xrv: Annotated[int | None, option("N", "hs-scch: 0 to 7.")] = None
    new_data: Annotated[int | None, option("0|1", "hs-scch: the new-data indicator.")] = None


@dataclass(frozen=True)
class _EDpcch:
    rsn: Annotated[int | None, option("N", "e-dpcch: 0 to 3.")] = None
    e_tfci: Annotated[int | None, option("N", "e-dpcch: 0 to 127.")] = None
    happy: Annotated[int | None, option("0|1", "e-dpcch: the happy bit.")] = None


@dataclass(frozen=True)
class _HsDpcch:
    cqi: Annotated[int | None, option("N", "hs-dpcch: 0 to 30.")] = None
    message: Annotated[str | None, option("NAME", "hs-dpcch: ack, nack, pre or post.")] = None


@dataclass(frozen=True)
class _Decoding:
    decode: Annotated[
        str | None, option("SOFT", "Decode these LLRs, or - for stdin, in place of the fields.")
    ] = None
    threshold: Annotated[
        float | None, option("X", "Uplink: DTX, unless a word correlates above this (default: 0).")
    ] = None
    file_type: Annotated[
        str | None, option("TYPE", f"Overrides the suffix: {', '.join(SOFT_TYPES)}.")
    ] = None
    soft_width: Annotated[
        int | None, option("N", "The soft values are fixed point, of N bits.")
    ] = None


def control(
    kind: Annotated[str, argument("KIND", "hs-scch, e-dpcch or hs-dpcch.")],
    ue: _Ue,
    hs_scch: _HsScch,
    e_dpcch: _EDpcch,
    hs_dpcch: _HsDpcch,
    soft: _Decoding,
    as_json: JsonOption = False,
) -> None:
    """Print the bits of a control word, or with --decode its fields.

    A positive LLR means 0. If an HS-SCCH's CRC fails, no field is printed and the exit code is 1.
    """
    given = {"hs-scch": vars(hs_scch), "e-dpcch": vars(e_dpcch), "hs-dpcch": vars(hs_dpcch)}
    kind = look_up("control channel", kind, {name: name for name in given})
    fields = given.pop(kind)
    for other, its_fields in given.items():
        refuse(f"is for {other}, not {kind}", **its_fields)
    if kind == "hs-scch":
        refuse("is not for hs-scch, which has a CRC", threshold=soft.threshold)
    else:
        refuse(f"is for hs-scch, not {kind}", **vars(ue))

    if soft.decode is None:
        refuse("goes with --decode", **vars(soft))
        bits, found = _encode(kind, fields, ue)
        show(as_json, {"bits": bit_string(bits)} | found, bit_string(bits))
        return
    refuse("is read from the word, so leave it out with --decode", **fields)
    source = ReadOnce(soft.decode)
    load = partial(load_soft, source, file_type=soft.file_type, soft_width=soft.soft_width)
    if kind == "hs-scch":
        found = _decode_hs_scch(load, ue)
    elif kind == "e-dpcch":
        found = _decode_e_dpcch(load, soft.threshold or 0)
    else:
        found = _decode_hs_dpcch(load, soft.threshold or 0, name_of(source))
    failed = found.get("crc_ok") is False
    if as_json or not failed:
        lines = [f"{key}: {v}" for key, v in found.items() if not isinstance(v, bool | None)]
        show(as_json, found, *lines)
    if failed:
        tell("the CRC failed: the word is for another --ue-id, or is too noisy")
        raise typer.Exit(1)


def _encode(kind: str, fields: _Fields, ue: _Ue) -> tuple[Bits, _Fields]:
    if kind == "hs-scch":
        identity, word = ue.identity(), model.HsScch(*_needed(kind, **fields))
        bits = model.encode_hs_scch(word, identity, ue.number)
        return bits, _scheduled(model.HsScch.unpack(word.pack(ue.number), ue.number), ue)
    if kind == "e-dpcch":
        return model.encode_e_dpcch(*_needed(kind, **fields)), fields
    cqi, message = fields.values()
    if (cqi is None) == (message is None):
        raise HarqError("hs-dpcch takes one of --cqi, --message and --decode")
    if message is None:
        return model.encode_cqi(cqi), {"cqi": cqi}
    chosen = look_up("message", message, _MESSAGES)
    return model.encode_acknowledgement(chosen), {"message": chosen.name.lower()}


def _decode_hs_scch(load: Callable[[int], Reals], ue: _Ue) -> _Fields:
    identity = ue.identity()
    decoded = model.decode_hs_scch(load(tables.HS_SCCH_LENGTH), identity, ue.number)
    status, fields = model.HsScchStatus(int(decoded.status)), _scheduled(decoded.fields, ue)
    return {
        "status": status.name.lower(),
        "crc_ok": bool(decoded.crc_ok),
        **(fields if status is status.DATA else dict.fromkeys(fields)),
        "field_bits": bit_string(decoded.bits) if decoded.crc_ok else None,
    }


def _decode_e_dpcch(load: Callable[[int], Reals], threshold: float) -> _Fields:
    decoded = model.decode_e_dpcch(load(len(tables.E_DPCCH_BASIS[0])), threshold)
    fields = {name: int(getattr(decoded, name)) for name in vars(_EDpcch())}
    return {"status": "data"} | fields if decoded.detected else _dtx(*fields)


def _decode_hs_dpcch(load: Callable[[int | None], Reals], threshold: float, name: str) -> _Fields:
    llrs = _of_either_length(load)
    if len(llrs) == _ACK_LENGTH:
        message = model.Acknowledgement(int(model.decode_acknowledgement(llrs, threshold)))
        return {"status": "dtx" if message is message.DTX else "data"} | {
            "message": message.name.lower()
        }
    if len(llrs) != _CQI_LENGTH:
        raise HarqError(
            f"{name}: holds {len(llrs)} number{'s' * (len(llrs) > 1)}; give the {_ACK_LENGTH} LLRs"
            f" of an acknowledgement or the {_CQI_LENGTH} of a CQI, and not their bits"
        )
    cqi = int(model.decode_cqi(llrs, threshold))
    return _dtx("cqi") if cqi == model.NO_CQI else {"status": "data", "cqi": cqi}


def _of_either_length(load: Callable[[int | None], Reals]) -> Reals:
    """Only a length tells a NACK with LLRs of 10 from bits.

    A doubtful file is never taken for a CQI: ten LLRs with their index are also twenty numbers.
    """
    try:
        return load(None)
    except HarqError:
        with suppress(HarqError):
            return load(_ACK_LENGTH)
        raise


def _dtx(*names: str) -> _Fields:
    return {"status": "dtx"} | dict.fromkeys(names)


def _scheduled(word: model.HsScch, ue: _Ue) -> _Fields:
    """The fields by their options' names, and the block size if they tell one."""
    is_sized = word.codes and word.size_index != tables.SAME_SIZE_INDEX
    in_octets = bool(ue.octet_aligned) or ue.number is not None
    size = word.block_size(octet_aligned=in_octets) if is_sized else None
    values = (field.item() for field in word)
    return dict(zip(vars(_HsScch()), values, strict=True)) | {"tb_size": size}


def _needed(kind: str, **fields: Any) -> list[Any]:
    if missing := [f"--{name.replace('_', '-')}" for name, v in fields.items() if v is None]:
        raise HarqError(f"{kind} needs {', '.join(missing)}")
    return list(fields.values())
