"""Choosing what to run: a plan, and cases of it by name."""

import hashlib
import os
from collections.abc import Collection, Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from harq_golden import HarqError, Scheme
from harq_tb.plan import Plan, make_plan, make_user_plan
from harq_tb.plan.shards import by_design, share
from harq_tb.plan.whole_space import parts_of_whole_space

from ...backends.simulators.tools import Tool
from ...files.schemes import find_scheme
from ..dut.reader import read_dut


class Scope(NamedTuple):
    """The arguments of `regress` that decide its plan."""

    schemes: Sequence[Scheme | str] = ()
    dut: Path | str | None = None
    whole_space: bool = False
    shard: tuple[int, int] | None = None

    def plan(self, tool: Tool | None = None) -> Plan:
        """The cases for a `dut` can be listed without a `tool`, but not run."""
        if bool(self.schemes) + (self.dut is not None) + self.whole_space > 1:
            raise HarqError("give only one of --dut, --scheme and --whole-space")
        if self.whole_space:
            return share(parts_of_whole_space(), *self.shard or (1, 1))
        if self.dut is None:
            plan = make_plan([find_scheme(each) for each in self.schemes])
        else:
            plan = make_user_plan(read_dut(self.dut, tool))
        return share(by_design(plan), *self.shard) if self.shard else plan

    def options(self) -> Iterator[str]:
        """The command line's words for a plan that holds the same cases."""
        for scheme in self.schemes:
            yield from ("--scheme", scheme.name if isinstance(scheme, Scheme) else str(scheme))
        if self.dut is not None:
            yield from ("--dut", str(self.dut))
        if self.whole_space:
            yield "--whole-space"

    def words(self) -> Iterator[str]:
        """What tells this run's tests from those of another on the same simulator."""
        yield from (find_scheme(each).name for each in self.schemes)
        if self.dut is not None:
            # Many designs have a dut.toml in a folder of the same name.
            path = Path(self.dut).resolve()
            digest = hashlib.sha256(os.fsencode(path)).hexdigest()
            yield f"{path.parent.name}-{path.stem}-{digest[:6]}"
        if self.whole_space:
            yield "whole-space"
        if self.shard:
            yield "shard-{}-of-{}".format(*self.shard)


def select_cases(
    names: Collection[str], patterns: Sequence[str], cure: str = "`harq regress --list` names them"
) -> list[str]:
    """No pattern selects all."""
    patterns = [patterns] if isinstance(patterns, str) else list(patterns) or ["*"]
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in names):
            raise HarqError(f"no case matches {pattern!r}; {cure}")
    return [name for name in names if any(fnmatchcase(name, each) for each in patterns)]
