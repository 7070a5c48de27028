"""What the C driver knows of the standard and of its build."""

from collections import Counter
from collections.abc import Iterable

from harq_golden import FixedPoint, Modulation, Version
from harq_golden.formats.format import CRC_BITS, MAX_CODE_BLOCK, MIN_CODE_BLOCK, TAIL_TRIPLES
from harq_golden.formats.version import XRV_TABLES
from harq_rtl import Parameters
from harq_rtl.descriptors import MODULATIONS, VERSION_FIELDS, version_fields
from harq_rtl.peripheral.description import constant_fields

_TABLES = """\
/* For harq_driver.c alone. */

#define CRC_BITS {CRC_BITS}
#define MIN_CODE_BLOCK {MIN_CODE_BLOCK}
#define MAX_CODE_BLOCK {MAX_CODE_BLOCK}
#define TAIL_TRIPLES {TAIL_TRIPLES}

/* The gain is this over N0, the unit and the energy. */
#define GAIN_NUMERATOR {gain_numerator}

struct version {{
    uint8_t {version_fields};
}};

/* By the descriptor's modulation, and then by Xrv. */
static const struct {{
    uint16_t bits_per_symbol, unit, energy, xrvs;
    struct version versions[{most_xrvs}];
}} modulations[] = {{
{modulations}}};

/* The registers that tell this build from others, the identity first. */
static const struct {{
    uint32_t offset, value;
}} build[] = {{
{build}}};
"""


def driver_tables(parameters: Parameters) -> str:
    fixed = parameters.fixed_point
    registers: Counter[int] = Counter()
    for field, value in constant_fields(parameters):
        registers[field.parent.absolute_address] += value << field.low
    return _TABLES.format(
        CRC_BITS=CRC_BITS,
        MIN_CODE_BLOCK=MIN_CODE_BLOCK,
        MAX_CODE_BLOCK=MAX_CODE_BLOCK,
        TAIL_TRIPLES=TAIL_TRIPLES,
        gain_numerator=round(fixed.gain_numerator),
        version_fields=", ".join(VERSION_FIELDS),
        most_xrvs=max(map(len, XRV_TABLES.values())),
        modulations="".join(f"    {_row(modulation, fixed)},\n" for modulation in MODULATIONS),
        build="".join(f"    {_braced(map(hex, each))},\n" for each in registers.items()),
    )


def _row(modulation: Modulation, fixed: FixedPoint) -> str:
    versions = [Version.from_xrv(xrv, modulation) for xrv in range(len(XRV_TABLES[modulation]))]
    entries = (_braced(version_fields(each, modulation).values()) for each in versions)
    sizes = modulation.bits_per_symbol, fixed.unit(modulation), modulation.energy, len(versions)
    return _braced([*sizes, _braced(f"\n        {entry}" for entry in entries)]).replace(
        " \n", "\n"
    )


def _braced(members: Iterable[object]) -> str:
    return "{" + ", ".join(map(str, members)) + "}"
