"""The options that several commands take. A dataclass is a group of them: see `with_groups`."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from typing import Annotated, Any

import typer

from harq_golden import Format, HarqError, Version
from harq_golden.errors import whole_number
from harq_golden.formats.version import as_version
from harq_golden.signalling.control import MAX_ATTEMPTS

from ..settings.formats import FormatSettings
from ..settings.lists import whole_numbers
from ..settings.versions import check_choice, rv


def option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def flag(name: str, text: str) -> Any:
    return typer.Option(name, help=text)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer takes it, with the fields of each group in place of that parameter."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {n: p.annotation for n, p in own.items() if is_dataclass(p.annotation)}
    parameters = [
        each.replace(kind=each.KEYWORD_ONLY)
        for name, single in own.items()
        for each in (
            inspect.signature(groups[name]).parameters.values() if name in groups else [single]
        )
    ]

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(
                **{key: given.pop(key) for key in inspect.signature(group).parameters}
            )
        command(**given)

    vars(gathered)["__signature__"] = inspect.Signature(parameters)
    gathered.__annotations__ = {each.name: each.annotation for each in parameters}
    return gathered


def refuse(why: str, **options: object) -> None:
    """An option that would be ignored."""
    for name, value in options.items():
        if value is not None:
            raise HarqError(f"--{name.replace('_', '-')} {why}")


def attempts_up_to(attempt: int | None) -> int:
    return 1 if attempt is None else whole_number("--attempt", attempt, 1, MAX_ATTEMPTS)


JsonOption = Annotated[bool, flag("--json", "Print one JSON value.")]
ModemOption = Annotated[
    bool, flag("--modem", "The target does all, turbo codec included; golden is its exact model.")
]
IterationsOption = Annotated[
    int | None, option("N", "Most turbo iterations (default: 8; with --modem, 6).")
]
EarlyStopOption = Annotated[bool, typer.Option(help="Stop iterating once a block is decoded.")]
SeedOption = Annotated[int, option("N", "Seeds all randomness.")]
WorkersOption = Annotated[int | None, option("N", "Default: every core.")]
CasesOption = Annotated[
    list[str] | None, option("PATTERN", "Run only these cases, as in '*.faults'. Repeatable.")
]
ListOption = Annotated[bool, flag("--list", "Name the cases, and stop.")]
BoardOption = Annotated[str | None, option("NAME|FILE.py", "Accept, or simulate, only this board.")]
ImageOption = Annotated[str | None, option("NAME", "Accept, or simulate, only this image.")]
XrvOption = Annotated[
    str | None, option("A,B,...", "The Xrv of each transmission; for edch, the RV index.")
]
SchemeOption = Annotated[str | None, option("NAME|FILE", "A scheme, in place of --xrv.")]
AttemptOption = Annotated[int | None, option("N", "Which attempt, counted from 1 (default: 1).")]
AttemptsOption = Annotated[
    int | None, option("N", "How many (default: as the scheme orders, at least 4).")
]
FrameOption = Annotated[int | None, option("N", "The CFN or TTIN of attempt 1 (default: 0).")]
ProcessesOption = Annotated[
    int | None, option("N", "N_ARQ (default: 6; for edch, 8 at 2 ms and 4 at 10 ms).")
]


@dataclass(frozen=True)
class FormatOptions(FormatSettings):
    preset: Annotated[
        str | None, option("NAME", "A format by name, such as hset1-qpsk or core-mcs5.")
    ] = None
    channel: Annotated[str | None, option("NAME", "hsdsch (default), edch, tdd or generic.")] = None
    modulation: Annotated[str | None, option("NAME", "qpsk, 16qam or 64qam; none for edch.")] = None
    codes: Annotated[str | None, option("N", "HS-DSCH channelisation codes, 1 to 15.")] = None
    n_data: Annotated[str | None, option("N", "Channel bits, in place of --codes.")] = None
    n_ir: Annotated[
        int | None, option("N", "Soft-buffer size (default: a transparent first stage).")
    ] = None
    tb_size: Annotated[int | None, option("N", "Payload bits, where no payload tells it.")] = None
    tbs_index: Annotated[
        int | None, option("N", "The HS-SCCH's size index, 0 to 62, in place of --tb-size.")
    ] = None
    octet_aligned: Annotated[
        bool | None, flag("--octet-aligned", "The index is into that table, as always for 64qam.")
    ] = None
    e_tfci: Annotated[
        int | None, option("N", "For edch, the index into table 0, in place of --tb-size.")
    ] = None


@dataclass(frozen=True)
class VersionOptions:
    """--xrv, or a scheme and its timing."""

    xrv: XrvOption = None
    scheme: SchemeOption = None
    frame: FrameOption = None
    processes: ProcessesOption = None

    def check(self, **of_scheme: int | None) -> None:
        """Before any file is read."""
        check_choice(self.xrv, self.scheme, **of_scheme, frame=self.frame, processes=self.processes)
        self.xrvs()

    def xrvs(self) -> list[int] | None:
        return None if self.xrv is None else whole_numbers("--xrv", self.xrv)

    def versions(self, formats: list[Format], due: str = "one value") -> list[Version]:
        """One for each format. `due` says how many Xrvs that makes."""
        if self.scheme is not None:
            sequence = rv(self.scheme, formats, frame=self.frame or 0, processes=self.processes)
            return [each.version for each in sequence]
        xrvs = self.xrvs() or []
        if len(xrvs) != len(formats):
            raise HarqError(f"--xrv needs {due}: {len(formats)}, not {len(xrvs)}")
        return list(map(as_version, xrvs, formats))


@dataclass(frozen=True)
class TargetOptions:
    target: Annotated[
        str, option("NAME", "golden, or icarus, verilator or board to have the RTL do its part.")
    ] = "golden"
    port: Annotated[str | None, option("PORT|sim", "The serial port of --target board.")] = None
    board: BoardOption = None
    image: ImageOption = None


@dataclass(frozen=True)
class RunOptions:
    seed: SeedOption = 1
    workers: WorkersOption = None
    scheduler: Annotated[str | None, option("ADDRESS", "Run on this Dask cluster.")] = None
