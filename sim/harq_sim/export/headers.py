"""The fields of the descriptor and the status, as a C header and a SystemVerilog package."""

import re
from collections.abc import Iterable, Iterator

from amaranth.lib import data

from harq_golden import HarqError
from harq_rtl import (
    DECISION,
    DESCRIPTOR,
    HS_SCCH_CODES,
    HS_SCCH_SEND,
    HS_SCCH_WATCH,
    MODEM_REPORT,
    MODEM_STATUS,
    SIGNALLING,
    Cause,
    HsScchOutcome,
    Op,
    Parameters,
    Status,
)
from harq_rtl.descriptors import CHANNELS, MODULATIONS, PAIR_ORDERS
from harq_rtl.hs_scch.words import HS_SCCH_STATUS
from harq_rtl.status import status_fields

_Constants = tuple[str, dict[str, int]]
"""A SystemVerilog type, and the values of that type by name."""

_C_ACCESS = """\
/* A port's value is an array of 32-bit words, lowest first. No field crosses a word.
 *
 *     uint32_t words[HARQ_DESCRIPTOR_WORDS] = {0};
 *     HARQ_SET(words, HARQ_DESCRIPTOR_TB_SIZE, 3202);
 */
#define HARQ_GET(words, field) harq_get(words, field##_LSB, field##_WIDTH)
#define HARQ_SET(words, field, value) harq_set(words, field##_LSB, field##_WIDTH, value)

static inline uint32_t harq_get(const uint32_t *words, unsigned lsb, unsigned width)
{
    return (words[lsb / 32] >> (lsb % 32)) & ((UINT32_C(1) << width) - 1);
}

/* Returns 0, or -1 and changes nothing if the value does not fit. */
static inline int harq_set(uint32_t *words, unsigned lsb, unsigned width, uint32_t value)
{
    if (value >> width)
        return -1;
    words[lsb / 32] ^= (harq_get(words, lsb, width) ^ value) << (lsb % 32);
    return 0;
}
"""


def c_header(parameters: Parameters) -> str:
    groups = [group for _, group in _constants(parameters)]
    words = DESCRIPTOR.size // 32
    groups.append({"DESCRIPTOR_WORDS": words, "CONTROLLED_WORDS": words + SIGNALLING.size // 32})
    for word, (layout, start) in _layouts(parameters).items():
        groups.append(
            {
                f"{word}_{name}_{what}".upper(): value
                for name, field in layout
                if not name.startswith("reserved")
                for what, value in (("lsb", start + field.offset), ("width", field.width))
            }
        )
    defines = "\n".join(
        "".join(f"#define HARQ_{name} {value}\n" for name, value in group.items())
        for group in groups
    )
    return (
        f"#ifndef HARQ_H\n#define HARQ_H\n\n#include <stdint.h>\n\n{defines}\n{_C_ACCESS}\n#endif\n"
    )


def systemverilog_package(parameters: Parameters) -> str:
    parts = [
        "".join(f"  localparam {kind} HARQ_{name} = {value};\n" for name, value in group.items())
        for kind, group in _constants(parameters)
    ]
    for word, (layout, _) in _layouts(parameters).items():
        parts.append(_struct(word, (f"logic [{f.width - 1}:0] {name}" for name, f in layout)))
    for pair in ("descriptor", "signalling"), ("status", "decision"):
        parts.append(_struct(f"controlled_{pair[0]}", (f"harq_{w}_t {w}" for w in pair)))
    parts.append(
        _struct("hs_scch_report", ("harq_hs_scch_status_t status", "harq_descriptor_t descriptor"))
    )
    return "package harq_pkg;\n" + "\n".join(parts) + "endpackage\n"


def _layouts(parameters: Parameters) -> dict[str, tuple[data.StructLayout, int]]:
    """Each with the bit of its port at which it starts."""
    status = status_fields(parameters)
    return {
        "descriptor": (DESCRIPTOR, 0),
        "signalling": (SIGNALLING, DESCRIPTOR.size),
        "status": (status, 0),
        "decision": (DECISION, status.size),
        "modem_status": (MODEM_STATUS, 0),
        "controlled_modem_status": (data.StructLayout(dict(_flat(MODEM_REPORT))), 0),
        "hs_scch_send": (HS_SCCH_SEND, 0),
        "hs_scch_watch": (HS_SCCH_WATCH, 0),
        "hs_scch_codes": (HS_SCCH_CODES, 0),
        "hs_scch_status": (HS_SCCH_STATUS, 0),
    }


def _flat(layout: data.StructLayout) -> Iterator[tuple[str, int]]:
    for name, field in layout:
        is_nested = isinstance(field.shape, data.StructLayout)
        yield from _flat(field.shape) if is_nested else [(name, field.width)]


def _struct(name: str, lowest_first: Iterable[str]) -> str:
    members = "".join(f"    {member};\n" for member in reversed(list(lowest_first)))
    return f"  typedef struct packed {{\n{members}  }} harq_{name}_t;\n"


def _constants(parameters: Parameters) -> list[_Constants]:
    build = {
        "IQ_WIDTH": parameters.fixed_point.iq_width,
        "SOFT_WIDTH": parameters.fixed_point.soft_width,
        "GAIN_SHIFT": parameters.fixed_point.gain_shift,
        "MAX_TB_SIZE": parameters.max_tb_size,
        "CAPACITY": parameters.capacity,
        "PROCESSES": parameters.processes,
        "ENGINES": parameters.engines,
        "WEIGHTS": int(parameters.weights),
        "UNIT_WEIGHT": parameters.fixed_point.UNIT_WEIGHT,
    }
    orders = ["".join(str(pair + 1) for pair in order) for order in PAIR_ORDERS]
    return [
        ("int", build),
        _numbered("channel", DESCRIPTOR["channel"], enumerate(CHANNELS)),
        _numbered("modulation", DESCRIPTOR["modulation"], enumerate(MODULATIONS)),
        _numbered("order", DESCRIPTOR["order"], enumerate(orders)),
        _numbered("op", DESCRIPTOR["op"], ((op.value, op.name) for op in Op)),
        *(
            _numbered(kind.__name__, MODEM_STATUS[field], ((n.value, n.name) for n in kind))
            for kind, field in ((Status, "code"), (Cause, "cause"))
        ),
        _numbered("outcome", HS_SCCH_STATUS["outcome"], ((n.value, n.name) for n in HsScchOutcome)),
        _numbered("scheme", SIGNALLING["scheme"], enumerate(s.name for s in parameters.schemes)),
    ]


def _numbered(kind: str, field: data.Field, names: Iterable[tuple[int, str]]) -> _Constants:
    group: dict[str, int] = {}
    for value, name in names:
        constant = re.sub(r"[^A-Za-z0-9]", "_", f"{kind}_{name}").upper()
        if constant in group:
            raise HarqError(f"two of the {kind}s would both be HARQ_{constant}; rename {name}")
        group[constant] = value
    return f"logic [{field.width - 1}:0]", group
