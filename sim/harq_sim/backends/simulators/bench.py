"""Launches a pyuvm bench through cocotb-test."""

import signal
from collections.abc import Callable
from pathlib import Path
from xml.etree.ElementTree import ParseError

import cloudpickle
import cocotb
from cocotb_test import simulator
from cocotb_tools import config

from harq_tb.case import AnyCase, CaseVerdict, CoreCase, LoopCase
from harq_tb.design import Design, Pair

from .build import DUT, ModelSources, build, tuning
from .complaints import Complaint
from .running import LOG, early_end, power_up, run_model
from .tools import Simulator, Tool

# Only the ports are visible to cocotb, which leaves Verilator free to optimise the rest.
_PUBLIC_PORTS = "`verilator_config\n" + "".join(
    f'public_flat_rw -module "{DUT}" -var "{pattern}"\n'
    for pattern in ("clk", "rst", "*_valid", "*_ready", "*_data", "*_last")
)


def build_bench(design: Design | Pair, tool: Tool, waves: bool = False) -> list[str]:
    main = Path(cocotb.__file__).parent / "share" / "lib" / "verilator" / "verilator.cpp"
    libraries = config.libs_dir
    harness = ModelSources(
        top=DUT,
        verilator_files={"ports.vlt": _PUBLIC_PORTS, "main.cpp": main.read_text()},
        verilator_flags=[
            *tuning(design),
            *("--vpi", "-LDFLAGS"),
            f"'-Wl,-rpath,{libraries}' '-L{libraries}' -lcocotbvpi_verilator",
        ],
        # Python sets the pace here, so the time to compile matters most.
        optimisation="-Og",
    )
    command = build(design, harness, tool, waves)
    if tool.simulator is Simulator.GHDL:
        return [*command, f"--vpi={config.lib_name_path('vpi', 'ghdl')}"]
    if tool.simulator is Simulator.ICARUS:
        return [command[0], "-m", str(config.lib_name_path("vpi", "icarus")), *command[1:]]
    return [*command, "--trace", "--trace-file", "waves.vcd"] if waves else command


def run_bench(
    case: CoreCase | LoopCase, tool: Tool, folder: Path, seed: int, waves: bool
) -> CaseVerdict:
    """A case passes only if its bench both files a verdict and ends cleanly."""
    verdict_file, case_file = folder / "verdict.pickle", folder / "case.pickle"
    case_file.write_bytes(cloudpickle.dumps((case, seed)))
    command = [*build_bench(case.design, tool, waves), *power_up(own_seed(case, seed))]
    own = {
        "HARQ_CASE": str(case_file),
        "HARQ_VERDICT": str(verdict_file),
        "PYGPI_USERS": "harq_tb.uvm.start:start",
        "PATH": tool.environment()["PATH"],
        # The bench has no assertions, and cocotb would recompile every library to rewrite them.
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        # As in cocotb's own makefiles. It saves a call into Python on each clock.
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(tool.simulator is Simulator.VERILATOR)),
    }
    launcher = _Launcher(folder, lambda env: run_model(command, folder, env | own, case.design))
    stage = f"stage {case.design.predictor().stage}: " if isinstance(case, CoreCase) else ""
    try:
        launcher.run()
        clean = True
    except Complaint as complaint:
        return CaseVerdict(f"{stage}{complaint}")
    except (SystemExit, ParseError):
        clean = False
    verdict = CaseVerdict.read(verdict_file) if verdict_file.exists() else None
    if verdict and (verdict.failure or clean):
        return verdict
    return CaseVerdict(f"{stage}{early_end(folder)}; the bench gave no verdict, see {folder / LOG}")


def own_seed(case: AnyCase, seed: int) -> int:
    """Each case powers up in another state, so that some case meets either value of every bit."""
    return int(case.rng(seed).integers(2**31))


class _Launcher(simulator.Simulator):
    """Runs a model that is already built, whatever cocotb settings the user's shell holds."""

    def __init__(self, folder: Path, run_in: Callable[[dict[str, str]], None]) -> None:
        super().__init__(toplevel=DUT, module="harq_tb.uvm.bench", sim_build=folder, waves=False)
        self._run_in = run_in
        self.logger.disabled = True
        # cocotb-test turns Ctrl-C into a failed assertion.
        signal.signal(signal.SIGINT, self.old_sigint_h)
        signal.signal(signal.SIGTERM, self.old_sigterm_h)

    def build_command(self) -> list[list[str]]:
        return []

    def execute(self, commands: list[list[str]]) -> None:
        self._run_in(self.env)
