"""What is fixed when a core is built. Everything else arrives in the descriptor."""

from dataclasses import dataclass, field

from harq_golden import SCHEMES, Channel, FixedPoint, HarqError, Scheme
from harq_golden.errors import whole_number
from harq_golden.formats.format import MAX_N_IR, MAX_TB_SIZE
from harq_golden.signalling.attempts import as_scheme
from harq_golden.signalling.control import MAX_PROCESSES

MIN_CAPACITY = 64
MAX_SCHEMES = 32
MAX_ENGINES = 9
"""No block has more code blocks."""


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Build parameters. Each core reads those that concern it; the defaults hold category 14.

    `channels` and `max_tb_size` bound the formats that a core accepts, and so its memories.
    The soft buffer has `capacity` soft values for up to `processes` HARQ processes, in RAM
    that has one port if `single_port` is set. The version controller knows `schemes`, and
    numbers them in that order. With `cause`, a status also tells why it is ILLEGAL.
    The turbo decoder works on as many code blocks at once as it has `engines`. With `weights`,
    each sample that a core takes comes with its symbol's weight. With `overlap`, a rate matcher
    and a soft buffer take one block in while they give the last one out.
    """

    fixed_point: FixedPoint = field(default_factory=FixedPoint)
    channels: tuple[Channel, ...] = tuple(Channel)
    max_tb_size: int = MAX_TB_SIZE
    capacity: int = 259200
    processes: int = MAX_PROCESSES
    single_port: bool = False
    schemes: tuple[Scheme, ...] = tuple(SCHEMES.values())
    cause: bool = False
    engines: int = 5
    weights: bool = False
    overlap: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.fixed_point, FixedPoint):
            raise HarqError(f"fixed_point must be a FixedPoint, not {self.fixed_point!r}")
        names = [self.channels] if isinstance(self.channels, str) else self.channels
        chosen = set(map(Channel, names))
        if not chosen:
            raise HarqError("a core needs at least one channel")
        listed = [self.schemes] if isinstance(self.schemes, str | Scheme) else self.schemes
        schemes = tuple(map(as_scheme, listed))
        whole_number("the number of schemes", len(schemes), 1, MAX_SCHEMES)
        if len({scheme.name for scheme in schemes}) < len(schemes):
            raise HarqError("two of the schemes have the same name")
        vars(self).update(
            schemes=schemes,
            channels=tuple(channel for channel in Channel if channel in chosen),
            max_tb_size=whole_number("the largest block size", self.max_tb_size, 1, MAX_TB_SIZE),
            capacity=whole_number("the capacity", self.capacity, MIN_CAPACITY, MAX_N_IR),
            processes=whole_number("the number of processes", self.processes, 1, MAX_PROCESSES),
            engines=whole_number("the number of engines", self.engines, 1, MAX_ENGINES),
        )

    def __repr__(self) -> str:
        """A built-in scheme is named, and not spelt out."""
        shown = vars(self) | {
            "channels": [channel.value for channel in self.channels],
            "schemes": [s.name if s == SCHEMES.get(s.name) else s for s in self.schemes],
        }
        return f"Parameters({', '.join(f'{name}={value!r}' for name, value in shown.items())})"
