"""A case as a user asks for it, in options or in a row of a list."""

from harq_golden import HarqError
from harq_golden.arrays import Bits
from harq_golden.errors import whole_number
from harq_golden.signalling.control import MAX_ATTEMPTS

from ...files import BitOrder, find_scheme, load_bits
from ...files.load import BIT_TYPES, WORD_TYPES, packed_bits, type_of
from ...files.text import Source
from ...settings.formats import FormatSettings
from ...settings.versions import check_choice, rv
from .case import Case


def requested_case(
    name: str,
    options: FormatSettings,
    bit_order: str,
    *,
    xrv: list[int] | None = None,
    scheme: str | None = None,
    attempts: int | None = None,
    frame: int | None = None,
    processes: int | None = None,
    payload: Source | None = None,
    payload_bit_order: str | None = None,
    payload_word_width: int | None = None,
    esn0: float | None = None,
) -> Case:
    """`bit_order` is the export's, which a payload of words has too unless it is told otherwise."""
    check_choice(xrv, scheme, attempts=attempts, frame=frame, processes=processes)
    bits = None
    if payload is not None:
        bits = _payload(payload, options, payload_bit_order, payload_word_width, bit_order)
    elif payload_bit_order is not None or payload_word_width is not None:
        option = "--payload-word-width" if payload_bit_order is None else "--payload-bit-order"
        raise HarqError(f"{option} goes with --payload")
    size = None if bits is None else len(bits)
    if scheme is None:
        xrv = xrv or []
        return Case(name, options.formats(len(xrv), size), xrv, payload=bits, esn0=esn0)

    if attempts is not None:
        whole_number("--attempts", attempts, 1, MAX_ATTEMPTS)
    lists = options.modulation, options.codes, options.n_data
    count = attempts or 1 + max((each or "").count(",") for each in lists)
    formats = options.formats(count, size)
    fmt, table = formats if count > 1 else formats[0], find_scheme(scheme)
    sequence = rv(table, fmt, attempts, frame=frame or 0, processes=processes)
    return Case(name, fmt, sequence, payload=bits, esn0=esn0, scheme=table.name)


def _payload(
    path: Source, options: FormatSettings, order: str | None, width: int | None, usual_order: str
) -> Bits:
    form, length = type_of(path, None, BIT_TYPES), options.block_size()
    if order is not None or form not in WORD_TYPES:
        return load_bits(path, length, bit_order=order, word_width=width)
    words, length, stated, width = packed_bits(path, form, length, None, width)
    return words.bits(length, stated or BitOrder(usual_order), width)
