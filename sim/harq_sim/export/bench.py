"""The exported bench: golden vectors for each core, and the Verilog that plays them."""

from collections.abc import Iterator, Sequence

import numpy as np

from harq_golden import Control, Format, Stage, encode
from harq_golden.arrays import Integers
from harq_golden.control import HsScch, encode_hs_scch
from harq_rtl import (
    Parameters,
    choose_descriptor,
    descriptor,
    follow_descriptor,
    send_descriptor,
    watch_descriptor,
)
from harq_tb.beats import BYTES, CODED_TRIPLES, DESCRIPTORS, NOTHING, SAMPLES, SOFT_TRIPLES
from harq_tb.design import Design
from harq_tb.prediction.modem import as_bytes
from harq_tb.transactions import STATUS_BITS, Command, Lanes

from ..publishing.stimulus import random_bits, with_noise

_N0 = 0.25
_UE_ID, _NUMBER = 0x5A3C, 2
_WORDS = HsScch(1, 5, "qpsk", 41, 1, 0, 1), HsScch(4, 9, "64qam", 63, 1, 6, 1)

_BENCH = """\
// Prints PASS, or ends with an error at the first difference from the golden model.
// A core's clock stops once it is done, as an idle core would slow the others down.
module harq_bench;
  reg clk = 0, rst = 1;
  always #1 clk = !clk;
  initial #4 rst = 0;
  wire [{highest}:0] done;
{pairs}
  always @(posedge clk) if (&done) begin
    $display("PASS");
    $finish;
  end
endmodule
"""


def bench_files(designs: Sequence[Design]) -> dict[str, str]:
    files, pairs = {}, ""
    for number, design in enumerate(designs):
        files[f"{design.module}.hex"], counts = _vectors(design)
        pairs += _core_and_checker(design, counts, f"done[{number}]")
    return files | {"harq_bench.v": _BENCH.format(highest=len(designs) - 1, pairs=pairs)}


def _vectors(design: Design) -> tuple[str, dict[str, int]]:
    model = design.predictor()
    commands = list(_words(design) if design.is_hs_scch else _commands(design))
    answers = [model.answer(command) for command in commands]
    sections = {
        "descriptors": [command.descriptor for command in commands],
        "inputs": [beat for each in commands for beat in _beats(each.block, model.sink)],
        "outputs": [beat for each in answers for beat in _beats(each.block, model.source)],
        "statuses": [each.report << STATUS_BITS | each.status for each in answers],
    }
    text = "".join(
        f"// {name}\n" + "".join(f"{word:x}\n" for word in words)
        for name, words in sections.items()
    )
    return text, {name: len(sections[name]) for name in ("descriptors", "inputs", "outputs")}


def _beats(block: Integers | None, lanes: Lanes) -> list[int]:
    if block is None:
        return []
    *body, last = lanes.pack(block).tolist()
    return [*body, last | 1 << lanes.bits]


def _commands(design: Design) -> Iterator[Command]:
    """Two transmissions of one block in each format. A soft buffer then reads the block out."""
    model = design.predictor()
    yield from design.allocations([design.parameters.capacity])
    for fmt in _formats(design.parameters):
        for attempt in range(2):
            word = _descriptor(design, fmt, attempt)
            yield Command(word, _block(design, fmt, attempt) if model.takes_block(word) else None)
        yield from design.reads(0)


def _words(design: Design) -> Iterator[Command]:
    """A transmission, and another of the same block. A decoder finds some signs wrong."""
    limit = design.parameters.fixed_point.soft_limit
    for word in _WORDS:
        if design.sink == NOTHING:
            yield Command(send_descriptor(_UE_ID, *word, number=_NUMBER))
        else:
            signs = 1 - 2 * encode_hs_scch(word, _UE_ID, _NUMBER).astype(np.int64)
            sizes = np.resize([limit, limit // 2, limit, limit, 0, limit, -1], len(signs))
            yield Command(watch_descriptor(_UE_ID, gain=1000, number=_NUMBER), signs * sizes)


def _block(design: Design, fmt: Format, attempt: int) -> Integers:
    fixed, payload = design.parameters.fixed_point, random_bits(str(fmt), fmt.tb_size)
    if design.sink == BYTES:
        return as_bytes(payload)
    stage = Stage.CODED if design.sink in (CODED_TRIPLES, SOFT_TRIPLES) else Stage.CHANNEL
    bits = encode(payload, fmt, attempt, stage).astype(np.int64)
    if design.sink == SAMPLES:
        sent = fixed.modulate(bits, fmt.modulation)
        beats = with_noise(f"{fmt} {attempt}", sent, fmt.modulation, _N0, fixed)
        if design.parameters.weights:
            drawn = random_bits(f"{fmt} {attempt} weights", fixed.WEIGHT_WIDTH * fmt.symbols)
            beats = np.c_[beats, as_bytes(drawn)]
        return beats.ravel()
    if design.sink.lanes(fixed).signed:
        return (1 - 2 * bits) * (1 + np.arange(len(bits)) % fixed.soft_limit)
    return bits


def _descriptor(design: Design, fmt: Format, attempt: int) -> int:
    built = design.parameters
    gain = built.fixed_point.gain(fmt.modulation, _N0)
    if not design.is_controlled:
        return descriptor(fmt, attempt, new_data=not attempt, gain=gain)
    scheme = next((s for s in built.schemes if fmt.modulation in s.modulations), built.schemes[0])
    if design.sink == SAMPLES:
        control = Control(fmt, value=attempt, process=0)
        return follow_descriptor(
            scheme, control, gain=gain, frame=attempt, processes=1, parameters=built
        )
    return choose_descriptor(
        scheme, fmt, new_data=not attempt, frame=attempt, processes=1, parameters=built
    )


def _formats(parameters: Parameters) -> Iterator[Format]:
    """A small format for each modulation of each channel, within the build's bounds."""
    tb_size = max(1, min(100, parameters.max_tb_size, parameters.capacity // 4 - 16))
    for channel in parameters.channels:
        for modulation in channel.modulations:
            symbols = next(count for count in channel.symbol_counts(modulation) if count >= 60)
            n_data = symbols * modulation.bits_per_symbol
            n_ir = None if channel.is_uplink else min(parameters.capacity, 2 * tb_size + 100)
            yield Format(tb_size, modulation, n_data, n_ir, channel)


def _core_and_checker(design: Design, counts: dict[str, int], done: str) -> str:
    name, model = design.name, design.predictor()
    bits = {
        "descriptor": model.descriptor_bits,
        "sink": model.sink.bits,
        "source": model.source.bits,
        "status": model.status_bits,
    }
    ports = {f"{port}_{wire}": 1 for port in bits for wire in ("valid", "ready")}
    ports |= {"clk": 1, "sink_last": 1, "source_last": 1}
    ports |= {f"{port}_data": width for port, width in bits.items()}
    wires = "".join(f"  wire [{width - 1}:0] {name}_{port};\n" for port, width in ports.items())
    wires += f"  assign {name}_clk = clk && !{done};\n"
    checker = core = {port: f"{name}_{port}" for port in sorted(ports)}
    if design.sink == NOTHING:
        wires += f"  assign {name}_sink_ready = 0;\n"
        core = {port: net for port, net in core.items() if not port.startswith("sink")}
    if design.source == DESCRIPTORS:  # The controller gives each as a block of one beat.
        wires += f"  assign {core.pop('source_last')} = 1;\n"
        core = {port.replace("source", "completed"): net for port, net in core.items()}
    settings = {"file": f'"{design.module}.hex"'} | {f"{p}_bits": n for p, n in bits.items()}
    settings |= counts
    settings["hang_clocks"] = design.hang_clocks
    values = ",\n".join(f"    .{key.upper()}({value})" for key, value in settings.items())
    return (
        f"\n{wires}  {design.module} {name} {_pins(core)}"
        f"  harq_checker #(\n{values}\n  ) {name}_check {_pins(checker | {'done': done})}"
    )


def _pins(nets: dict[str, str]) -> str:
    pins = "".join(f",\n    .{port}({net})" for port, net in nets.items())
    return f"(\n    .rst(rst){pins}\n  );\n"
