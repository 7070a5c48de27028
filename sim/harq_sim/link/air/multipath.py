"""The profiles of ITU-R M.1225, each on the chip-level link that suits the format."""

from functools import partial

from harq_golden import Channel, HarqError

from .fading import PROFILES
from .fdd import FddLink
from .model import Air, AirSettings
from .tdd import TddLink


def _model(name: str, link: AirSettings) -> Air:
    if link.cell:
        return FddLink(PROFILES[name], link.fmt, link.cell, link.ideal_estimation, link.processes)
    if link.fmt.channel is not Channel.TDD:
        raise HarqError(
            f"{name} is the chip-level TDD or FDD link, and cannot carry {link.fmt.channel};"
            " choose a tdd or hsdsch format, or awgn or rayleigh"
        )
    return TddLink(PROFILES[name], link.fmt.symbols, link.ideal_estimation, link.processes)


MODELS = {name: partial(_model, name) for name in PROFILES}
