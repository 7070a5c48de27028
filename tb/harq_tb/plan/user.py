"""The plan for a user's own design: only what it says that it supports, and all of that."""

from collections.abc import Callable
from functools import partial
from itertools import cycle, islice
from typing import Any

import numpy as np
from numpy.random import Generator

from harq_golden import Channel, Format, HarqError, Modulation, Version
from harq_golden.formats.presets import STANDARD_PRESETS
from harq_golden.formats.version import all_constellations
from harq_rtl import Status

from ..beats import SAMPLES
from ..case import STALLS, BulkCase, CoreCase
from ..coverage import Bin
from ..kinds import Kind
from ..stimulus.draws import observed, pick, small_format, some_version, transmission
from ..stimulus.faults import faults
from ..stimulus.magnitudes import samples
from ..stimulus.processes import near_twins
from ..suites.common import common_cases
from ..transactions import Command
from ..user_design import NAME, UserDesign

_DRAWS = 400
_DATA_PORTS = ("sink", "source")


def user_plan(design: UserDesign) -> tuple[list[CoreCase | BulkCase], list[Bin]]:
    """The dear cases come last."""
    supports, stimulus = design.supports, _Stimulus(design)
    stalls = STALLS if supports.stalls else 0
    cases: list[CoreCase | BulkCase] = []
    bins = [Bin("versions", NAME, kind.label(xrv)) for kind in stimulus.kinds for xrv in kind.xrvs]

    def add(name: str, commands: Callable[[Generator], list[Command]], *resets: str) -> None:
        cases.append(CoreCase(f"{NAME}.{name}", design, commands, resets, stalls=stalls))

    for link in dict.fromkeys(kind[:2] for kind in stimulus.kinds):
        commands = partial(stimulus.versions, *link)
        cases.append(CoreCase(f"{NAME}.versions.{'.'.join(link)}", design, commands))
    add("random", partial(stimulus.random, 12))
    if supports.stalls:
        bins += [Bin("stalls", NAME, port) for port in _DATA_PORTS]
    if supports.reset:
        add("reset", partial(stimulus.random, 2), *_DATA_PORTS)
        bins += [Bin("resets", NAME, port) for port in _DATA_PORTS]
    if supports.faults:
        add("faults", stimulus.faults)
        bins += [Bin("statuses", NAME, status.name) for status in Status]
    if design.has_buffer:
        add("processes", stimulus.processes)
    if supports.any_version:
        cases.append(BulkCase(f"{NAME}.constellations", design, stimulus.constellations))
    if design.model.checks_block:
        cases.append(BulkCase(f"{NAME}.twins", design, partial(near_twins, design)))
    cases.append(BulkCase(f"{NAME}.sizes", design, stimulus.sizes, stalls=stalls))
    if design.sink == SAMPLES:
        cases.append(BulkCase(f"{NAME}.samples", design, partial(samples, design)))
    return sorted([*cases, *common_cases(design, slow=True)], key=lambda case: case.long), bins


class _Stimulus:
    def __init__(self, design: UserDesign) -> None:
        self._design = design
        self.kinds = self._small_formats()
        if not self.kinds:
            raise HarqError("no legal format is within what the design supports")

    def versions(self, channel: Channel, modulation: Modulation, rng: Generator) -> list[Command]:
        commands = [
            transmission(rng, self._design, pick(rng, formats), xrv)
            for kind, formats in self.kinds.items()
            for xrv in kind.xrvs
            if kind[:2] == (channel, modulation)
        ]
        return self._supported(observed(self._design, commands))

    def constellations(self, rng: Generator) -> list[Command]:
        """Every one, and every s, r and r_max, on each kind of format."""
        shifts = [(s, r, r_max) for s in (0, 1) for r_max in (2, 4) for r in range(r_max)]
        commands = []
        for kind, formats in self.kinds.items():
            orders = all_constellations(kind.modulation)
            count = max(len(shifts), len(orders))
            for shift, order in islice(zip(cycle(shifts), cycle(orders)), count):
                version = Version(*shift, order)
                commands.append(transmission(rng, self._design, pick(rng, formats), version))
        return self._supported(observed(self._design, commands))

    def random(self, count: int, rng: Generator) -> list[Command]:
        commands = [self._send(rng, self._any_format(rng)) for _ in range(count)]
        return self._supported(observed(self._design, commands))

    def sizes(self, rng: Generator) -> list[Command]:
        """The formats in real use, and on each link the most that the design takes."""
        design, formats = self._design, list(STANDARD_PRESETS.values())
        for channel, modulation in dict.fromkeys(kind[:2] for kind in self.kinds):
            width = modulation.bits_per_symbol
            counts = channel.symbol_counts(modulation)
            n_data = max(n * width for n in counts if n * width <= design.supports.max_n_data)
            for tb_size in (1, min(n_data, design.parameters.max_tb_size)):
                formats.append(Format(tb_size, modulation, n_data, None, channel))
        commands = [self._send(rng, fmt) for fmt in formats if design.holds(fmt)]
        return self._supported(
            observed(design, commands or [self._send(rng, self._any_format(rng))])
        )

    def faults(self, rng: Generator) -> list[Command]:
        fmt = self._any_format(rng)
        lengths = [self._send(rng, fmt, surplus=surplus) for surplus in (-3, 0, 2, 0)]
        return self._supported(faults(self._design, rng) + observed(self._design, lengths))

    def processes(self, rng: Generator) -> list[Command]:
        """Each process combines three transmissions at full gain, and then takes new data."""
        parameters = self._design.parameters
        blocks = [self._any_format(rng) for _ in range(parameters.processes)]
        commands = self._design.allocations(fmt.n_buffer for fmt in blocks)
        for new_data in (True, False, False, True):
            for process in map(int, rng.permutation(len(blocks))):
                options = {"process": process, "new_data": new_data, "gain": 30000}
                commands.append(self._send(rng, blocks[process], **options))
            commands += self._design.reads(*range(len(blocks)))
        return self._supported(commands)

    def _send(self, rng: Generator, fmt: Format, **options: Any) -> Command:
        return transmission(rng, self._design, fmt, some_version(rng, self._design, fmt), **options)

    def _any_format(self, rng: Generator) -> Format:
        return pick(rng, pick(rng, list(self.kinds.values())))

    def _small_formats(self) -> dict[Kind, list[Format]]:
        """Drawn once, from a seed of their own, so that every run has the same bins."""
        design, rng = self._design, np.random.default_rng(0)
        kinds: dict[Kind, list[Format]] = {}
        for channel in design.parameters.channels:
            for modulation in channel.modulations * _DRAWS:
                fmt = small_format(rng, channel, modulation, largest=design.parameters.max_tb_size)
                # A reset in mid-block needs a block of some length.
                if design.holds(fmt) and fmt.symbols >= 24:
                    kinds.setdefault(design.kind_of(fmt), []).append(fmt)
        return dict(sorted(kinds.items()))

    def _supported(self, commands: list[Command]) -> list[Command]:
        """Leave out the formats, versions and faults that the design does not claim."""
        design, predictor, kept = self._design, self._design.predictor(), []
        for command in commands:
            sent = predictor.decode(command.descriptor)
            if sent and not design.takes(sent):
                continue
            # Without faults every block has the right length, so a refusal changes nothing.
            if predictor.answer(command).status is Status.OK or design.supports.faults:
                kept.append(command)
        return kept
