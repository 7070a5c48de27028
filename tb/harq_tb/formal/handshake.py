"""Once a stream is valid, it and its payload hold until it is ready."""

from collections.abc import Mapping

from amaranth import Cat, Value
from amaranth.lib import stream, wiring

import harq_rtl
from harq_golden import Channel
from harq_rtl import Parameters
from harq_rtl.fabric.streams import moves

from ..cores import CONTROLLER, released
from .harness import FormalHarness
from .probe import Probe

SMALL = Parameters(channels=(Channel.HSDSCH,), max_tb_size=4664, capacity=19200, engines=1)


def keeps_the_rule(h: FormalHarness, port: stream.Interface) -> Value:
    return ~_stalled(h, port) | port.valid & (Value.cast(port.p) == h.past(Value.cast(port.p)))


def check_outputs(h: FormalHarness, name: str, ports: Mapping[str, stream.Interface]) -> None:
    for port_name, port in ports.items():
        h.free(port.ready)
        h.claim(f"{port_name}_holds", keeps_the_rule(h, port))
    resumed = Cat(_stalled(h, port) & moves(port) for port in ports.values())
    h.cover(f"{name}_stall_and_move", resumed.all())


def cores(h: FormalHarness) -> None:
    outputs: dict[str, stream.Interface] = {}
    for core in (design.core for design in released() if design is not CONTROLLER):
        outputs |= _surround(h, h.add(core.__name__, core(SMALL)))
    check_outputs(h, "all_outputs", outputs)


def controller(h: FormalHarness) -> None:
    core = harq_rtl.VersionController(SMALL)
    inside = h.add("controller", core)
    check_outputs(h, "both_outputs", _surround(h, inside))
    for part in (inside, inside / "planner"):
        divider = part.cut("divider")
        h.free(divider.done, divider.quotient, divider.remainder)

    # For the induction: no command starts before both outputs have gone.
    steps, offers = inside.steps(), core.completed.valid | core.status.valid
    h.claim("one_step_at_a_time", sum(steps) <= (inside / "planner")["busy"])
    h.claim("waits_for_its_readers", steps[-3] | steps[-2], offers)


def _surround(h: FormalHarness, inside: Probe) -> dict[str, stream.Interface]:
    """Free a core's inputs and whatever it reads from memory. Returns its outputs."""
    core, outputs = inside.component, {}
    for memory in inside.cut_memories():
        h.free(*(port.data for port in memory.read_ports))
    for name, member in core.signature.members.items():
        port = getattr(core, name)
        if member.flow == wiring.Out:
            outputs[f"{type(core).__name__}_{name}"] = port
        else:
            h.free(port.valid, port.p)
    return outputs


def _stalled(h: FormalHarness, port: stream.Interface) -> Value:
    return h.past(port.valid & ~port.ready)
