import shutil
from functools import cache
from pathlib import Path

import pytest

from harq_golden import Format
from harq_sim.backends.simulators.tools import find_simulator
from harq_sim.verify.dut.reader import read_dut
from harq_sim.verify.regression import worker
from harq_tb.case import BulkCase, CoreCase
from harq_tb.stimulus.draws import transmission

EXAMPLE = Path(__file__).parents[4] / "examples" / "mapper"

tool_of = cache(find_simulator)


class Mapper:
    """A copy of the example with its bug mended, and one short case for it."""

    def __init__(self, folder):
        self.folder = Path(shutil.copytree(EXAMPLE, folder))
        self.source, self.dut = self.folder / "core_mapper.v", self.folder / "dut.toml"
        self.edit("{~v[1:0], v[3:2]}", "{v[1:0], ~v[3:2]}")

    def edit(self, old, new):
        (file,) = (each for each in (self.source, self.dut) if old in each.read_text())
        file.write_text(file.read_text().replace(old, new))

    def add(self, verilog):
        self.edit("endmodule", f"{verilog}\nendmodule")

    def read(self, simulator):
        return read_dut(self.dut, tool_of(simulator))

    def run(self, simulator, runner="player", name="short"):
        """Xrv 0 and 5, which have b = 0 and 2."""
        design, fmt = self.read(simulator), Format(20, "16qam", 96, channel="generic")

        def commands(rng):
            return [transmission(rng, design, fmt, xrv) for xrv in (0, 5)]

        case = {"player": BulkCase, "pyuvm": CoreCase}[runner](name, design, commands)
        return worker.run(case, tool_of(simulator), 1, self.folder, False)[0]


@pytest.fixture(scope="session")
def new_mapper():
    def make(folder):
        mapper = Mapper(folder / "my design")
        mapper.edit("[supports]", '[supports]\nchannels = ["generic"]')
        return mapper

    return make


@pytest.fixture
def mapper(new_mapper, tmp_path):
    return new_mapper(tmp_path)
