"""What made a set of counts."""

from dataclasses import dataclass
from importlib.metadata import version
from typing import Self

from ...backends.target import Target
from .. import SOURCE_DIGEST


@dataclass(frozen=True)
class Origin:
    """Counts are added only to those of the same origin."""

    release: str | None = None
    """The version of hspa-harq. It and `source` are None in a file of version 1."""
    source: str | None = None
    """A digest of its source."""
    transmitter: Target = Target.GOLDEN
    """What ran that chain."""
    receiver: Target = Target.GOLDEN

    @classmethod
    def here(cls, transmitter: Target = Target.GOLDEN, receiver: Target = Target.GOLDEN) -> Self:
        return cls(version("hspa-harq"), SOURCE_DIGEST, transmitter, receiver)

    @property
    def is_this_source(self) -> bool:
        """Only then is a seed sure to give the same frames again."""
        return self == self.here(self.transmitter, self.receiver)

    @property
    def chains(self) -> dict[str, Target]:
        """What ran each chain, unless the model ran both."""
        chains = {"transmitter": self.transmitter, "receiver": self.receiver}
        return {} if set(chains.values()) == {Target.GOLDEN} else chains

    def __str__(self) -> str:
        release = f"hspa-harq {self.release} (source {self.source})"
        places = {Target.GOLDEN: "the model", Target.BOARD: "the board"}
        chains = [f"{name} on {places.get(each, each)}" for name, each in self.chains.items()]
        return ", ".join([release if self.source else "an earlier release", *chains])
