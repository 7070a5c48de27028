import subprocess

import pytest

from harq_sim.backends.simulators.tools import Simulator, find_simulator


@pytest.fixture
def icarus(simulator):
    """Compiles and runs Verilog in a folder. Without arguments it only runs again."""
    assert simulator is Simulator.ICARUS
    tool = find_simulator(simulator)

    def run(folder, *arguments):
        options = {"cwd": folder, "env": tool.environment(), "text": True}
        if arguments:
            subprocess.run([tool.path, "-g2005", "-o", "tb.vvp", *arguments], check=True, **options)
        return subprocess.run(["vvp", "tb.vvp"], capture_output=True, **options)

    return run
