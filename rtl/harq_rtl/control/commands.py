"""The longer descriptor and status of the cores that know the schemes."""

from amaranth.lib import data

from harq_golden import Control, Format, HarqError, Scheme, Version
from harq_golden.formats.names import look_up

from ..descriptors import DESCRIPTOR, WordLayout, descriptor, pack
from ..parameters import Parameters
from ..status import MODEM_STATUS, status_layout

# A fourth 32-bit word for the descriptor. docs/controller.md defines each field.
SIGNALLING = data.StructLayout(
    {
        "frame": 11,
        "processes": 4,
        "scheme": 5,
        "value": 3,
        "indicator": 2,
        "choose": 1,
        "reserved": 6,
    }
)
COMMAND = WordLayout({"descriptor": DESCRIPTOR, "signalling": SIGNALLING})

DECISION = data.StructLayout({"value": 3, "indicator": 2, "process": 3, "band": 2, "new_data": 1})

MODEM_REPORT = data.StructLayout(
    {"code": MODEM_STATUS["code"].shape, "decision": DECISION}
    | {name: MODEM_STATUS[name].shape for name in ("ack", "iterations", "cause")}
)
"""The status of a modem behind the controller."""

_UNDECIDED = Version(0, 0, 2)


def report_layout(parameters: Parameters) -> data.StructLayout:
    return data.StructLayout({"status": status_layout(parameters), "decision": DECISION})


def choose_descriptor(
    scheme: Scheme | str,
    fmt: Format,
    *,
    new_data: bool,
    process: int = 0,
    frame: int | None = None,
    processes: int | None = None,
    parameters: Parameters | None = None,
) -> int:
    """For a transmitter: the next attempt on a process, or with `new_data` a block's first."""
    word = descriptor(fmt, _UNDECIDED, process=process, new_data=new_data)
    return _joined(word, **_scheme_fields(scheme, fmt, frame, processes, parameters), choose=1)


def follow_descriptor(
    scheme: Scheme | str,
    control: Control,
    *,
    gain: int,
    frame: int | None = None,
    processes: int | None = None,
    parameters: Parameters | None = None,
    iterations: int = 0,
    run_all: bool = False,
) -> int:
    """For a receiver: the transmission that a control message announces."""
    word = descriptor(
        control.fmt,
        _UNDECIDED,
        process=control.process or 0,
        gain=gain,
        iterations=iterations,
        run_all=run_all,
    )
    fields = _scheme_fields(scheme, control.fmt, frame, processes, parameters)
    return _joined(word, **fields, value=control.value, indicator=control.indicator)


def _joined(word: int, **signalling: int) -> int:
    return word | pack(SIGNALLING, **signalling) << COMMAND["signalling"].offset


def _scheme_fields(
    scheme: Scheme | str,
    fmt: Format,
    frame: int | None,
    processes: int | None,
    parameters: Parameters | None,
) -> dict[str, int]:
    schemes = (parameters or Parameters()).schemes
    if not isinstance(scheme, Scheme):
        scheme = look_up("scheme of this build", scheme, {each.name: each for each in schemes})
    if scheme not in schemes:
        raise HarqError(f"the scheme {scheme.name} is not among those of the core's parameters")
    frame, processes = scheme.timing(fmt, frame, processes)
    return {"scheme": schemes.index(scheme), "frame": frame, "processes": processes}
