"""The propagation channels, each with the receiver's front end.

A new one is a module here with `MODELS`, which holds its name for `--fading`. See flat.py.
"""

import pkgutil
from importlib import import_module

from harq_golden import HarqError

from .model import Model


def models() -> dict[str, Model]:
    found: dict[str, Model] = {}
    for module in pkgutil.iter_modules(__path__, f"{__name__}."):
        for name, model in getattr(import_module(module.name), "MODELS", {}).items():
            if name in found:
                raise HarqError(f"{module.name}: there is already a channel model {name!r}")
            found[name] = model
    return found
