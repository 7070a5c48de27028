"""A simulator's VCD, FST or GHW file."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from harq_golden import HarqError

from ..text import name_of
from .waveform import MAX_CHANGES, MAX_LEVELS, Signal, Trace

MAX_BYTES = 2**30

_SCRIPT = Path(__file__).with_name("wellen.py")
_UNITS = {0: "s", -3: "ms", -6: "us", -9: "ns", -12: "ps", -15: "fs"}
_CAUSE = re.compile(
    r"^(?:WARN|RuntimeError|\S*PanicException): (.*?)(?:\. Skipping!|\Z)", re.M | re.S
)


class Simulated:
    def __init__(self, path: str) -> None:
        self.name = name_of(path)
        if path == "-" or not Path(path).is_file():
            raise HarqError(f"cannot read {self.name}: a simulator's waveform must be a file")
        if Path(path).stat().st_size > MAX_BYTES:
            raise HarqError(
                f"{self.name}: larger than the limit of {MAX_BYTES >> 30} GiB;"
                " dump fewer signals, or less time"
            )
        signals, (self._factor, self._exponent) = self._ask(None)
        # wellen makes a scope of an array, and keeps the backslash of an escaped name.
        self.signals = [
            Signal(name.replace(".[", "[").replace("\\", ""), key, width)
            for name, key, width in signals
        ]

    def traces(self, signals: Sequence[Signal]) -> list[Trace]:
        for each in signals:
            if each.width is None:
                raise HarqError(f"{self.name}: does not hold {each.path} as bits; name a vector")
        traces = self._ask([each.key for each in signals])
        if any(times and times[-1] >= 2**63 for times, _, _ in traces):
            raise HarqError(f"{self.name}: has times beyond the limit of 2^63 steps")
        return [Trace.of(*each) for each in traces]

    def place(self, time: int) -> str:
        if self._exponent not in _UNITS:
            return f"{self.name}, at time {time}"
        exponent = max(self._exponent, -9)
        value = Decimal(time * self._factor).scaleb(self._exponent - exponent).normalize()
        return f"{self.name}, at {value:f} {_UNITS[exponent]}"

    def _ask(self, keys: list[int] | None) -> Any:
        done = subprocess.run(
            [sys.executable, "-P", _SCRIPT],
            input=json.dumps([self.name, keys, MAX_CHANGES, MAX_LEVELS]),
            env=os.environ | {"RUST_BACKTRACE": "0"},
            capture_output=True,
            errors="replace",
        )
        if done.returncode or not done.stdout.startswith(("[", '"')):
            found = _CAUSE.search(done.stdout) or _CAUSE.search(done.stderr)
            cause = found[1] if found else done.stderr.strip().rpartition("\n")[2]
            raise HarqError(
                f"{self.name}: cannot be read as a waveform ({' '.join(cause.split())[:200]});"
                " let the simulator finish and close it"
            )
        if isinstance(answer := json.loads(done.stdout), str):
            raise HarqError(f"{self.name}: {answer}")
        return answer
