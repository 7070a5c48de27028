"""A script, because pywellen meets a damaged file with a panic, or a warning on standard output.

It reads a request in JSON. Its last line of output is the answer, or a text that says why not.
"""

import json
import sys
from typing import Any

import pywellen


def answer(path: str, keys: list[int] | None, most_changes: int, most_levels: int) -> Any:
    waveform = pywellen.Waveform(path, multi_threaded=False)
    variables = waveform.all_vars()
    if keys is None:
        first: dict[str, int] = {}
        signals = [
            (each.full_name, first.setdefault(str(each.signal_id), key), _width(each))
            for key, each in enumerate(variables)
        ]
        scale = waveform.timescale
        return signals, (scale.factor, scale.unit.to_exponent()) if scale else (1, None)
    traces = []
    for each in map(variables.__getitem__, keys):
        changes, width = each.signal, each.bitwidth
        if len(changes) > (most := min(most_changes, most_levels // width)):
            return f"{each.full_name} changes more than the limit of {most} times; dump less time"
        times, digits = [], []
        for time, value in changes:
            times.append(time)
            digits.append(value if isinstance(value, str) else f"{value:0{width}b}")
        traces.append((times, "".join(digits), width))
    return traces


def _width(variable: Any) -> int | None:
    # GHDL 2 keeps one bit of an integer in an FST file.
    is_cut = variable.var_type == "Integer" and variable.bitwidth == 1
    return None if is_cut or not variable.is_bit_vector else variable.bitwidth or None


if __name__ == "__main__":
    print(json.dumps(answer(*json.load(sys.stdin))))
