import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from cocotb_tools.runner import get_results, get_runner

from exports import fusesoc
from harq_golden import Control, Format, encode
from harq_rtl import Status, choose_descriptor, descriptor, follow_descriptor
from harq_tb.beats import NOTHING, SAMPLES
from harq_tb.cores import released
from harq_tb.stimulus.hs_scch import some_words
from harq_tb.transactions import Command

FORMAT = Format(30, "16qam", 160, channel="tdd")
PAYLOAD = np.arange(FORMAT.tb_size) % 3 % 2
WRAPPED = {design.module.removeprefix("harq_"): design for design in released()}


def beats(values, lanes, rng=None):
    """The bytes that docs/integration.md describes.

    With `rng`, the spare bits beside plain bits hold rubbish, and a value at either end of its
    range is sent as one that lies beyond it.
    """
    width = lanes.width if lanes.signed else lanes.bits
    kind = np.dtype("<i2" if width > 8 else "i1")
    if not lanes.signed:
        values = values.reshape(-1, lanes.count) @ (1 << np.arange(lanes.count))
    if rng and lanes.signed:
        end = 1 << width - 1
        beyond = rng.choice([1, *rng.integers(np.iinfo(kind).max - end, size=3)], len(values))
        values = values + beyond * (values == end - 1) - beyond * (values == -end)
    elif rng:
        values = values + (rng.integers(256, size=len(values)) << width)
    return values.astype(kind).tobytes().hex()


def word(value, bits):
    return value.to_bytes(-(-bits // 8), "little").hex()


def descriptors(design):
    """A block, its retransmission, and another."""
    timing = {"frame": 0, "processes": 2, "parameters": design.parameters}
    soft = {"gain": 2000, "iterations": 2 * design.decodes}
    if not design.is_controlled:
        return [descriptor(FORMAT, n, new_data=n != 1, **soft) for n in range(3)]
    if design.sink == SAMPLES:
        controls = (Control(FORMAT, value, process=0) for value in range(3))
        return [follow_descriptor("tdd-rsn", each, **soft, **timing) for each in controls]
    return [choose_descriptor("tdd-rsn", FORMAT, new_data=n != 1, **timing) for n in range(3)]


def codeword(design):
    """Without noise, and in the version of the first descriptor."""
    fixed = design.parameters.fixed_point
    if design.sink != SAMPLES:
        return fixed.soft_limit * (1 - 2 * encode(PAYLOAD, FORMAT, 0, "coded").astype(int))
    return fixed.modulate(encode(PAYLOAD, FORMAT, 0), FORMAT.modulation).ravel()


def random_commands(design):
    """The last block is too long. A decoder's first one is sound, so that it gives a payload."""
    rng, model, commands = np.random.default_rng(1), design.predictor(), []
    if design.is_hs_scch:
        return some_words(design, rng, 2)
    lanes = model.sink
    for command, surplus in zip(descriptors(design), (0, 0, 2), strict=True):
        size, end = (design.sink.length(FORMAT) + surplus) * lanes.count, 1 << lanes.width - 1
        if not model.takes_block(command):
            values = None
        elif design.decodes and not commands:
            values = codeword(design)
        elif lanes.signed:  # A third of them lie at the ends of the range.
            values = rng.integers(-3 * end // 2, 3 * end // 2, size).clip(-end, end - 1)
        else:
            values = rng.integers(2 * end, size=size)
        commands.append(Command(command, values))
    return [*design.allocations([500]), *commands, *design.reads(0)]


def frames_of(design, commands):
    rng, model = np.random.default_rng(1), design.predictor()
    answers = list(map(model.answer, commands))
    blocks = [a.block for a in answers if a.block is not None]
    frames = {
        "s_axis_descriptor": [word(c.descriptor, model.descriptor_bits) for c in commands],
        "m_axis_status": [word(a.report << 2 | a.status, model.status_bits) for a in answers],
    }
    if design.is_hs_scch:
        sent = [beats(c.block, model.sink, rng) for c in commands if c.block is not None]
        given = ["".join(word(int(beat), model.source.bits) for beat in b) for b in blocks]
        return frames | {"m_axis_source": given} | ({"s_axis_sink": sent} if sent else {})
    if design.sink == NOTHING:
        return frames | {"m_axis_completed": [word(*model.source.pack(b), 96) for b in blocks]}
    assert {answer.status for answer in answers} == {Status.OK, Status.LONG}
    return frames | {
        "s_axis_sink": [beats(c.block, model.sink, rng) for c in commands if c.block is not None],
        "m_axis_source": [beats(block, model.source) for block in blocks],
    }


@pytest.fixture
def play(export, tool, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", tool("icarus").environment()["PATH"])
    monkeypatch.syspath_prepend(Path(__file__).parent)

    def run(name, frames):
        (tmp_path / "frames.json").write_text(json.dumps(frames))
        runner, top = get_runner("icarus"), f"harq_{name}_axis"
        sources = [export / "rtl" / f"harq_{name}{form}.v" for form in ("", "_axis")]
        buses = re.findall(r"wire .* (\w+)_tdata\b", sources[1].read_text())
        assert {bus for bus in frames if frames[bus]} == set(buses)
        runner.build(sources=sources, hdl_toplevel=top, build_dir=tmp_path / name)
        settings = {"FRAMES": str(tmp_path / "frames.json")}
        assert get_results(runner.test("axi_bench", top, extra_env=settings)) == (1, 0)

    return run


@pytest.mark.parametrize("name", WRAPPED)
def test_a_wrapped_core_matches_the_model(name, parameters, play):
    design = replace(WRAPPED[name], parameters=parameters)
    frames = frames_of(design, random_commands(design))
    if design.decodes:
        assert frames["m_axis_source"][0] == "49249248"
    play(name, frames)


def test_no_wrapper_goes_untested(export):
    text = "".join(file.read_text() for file in export.glob("rtl/*"))
    assert set(re.findall(r"(?m)^module harq_(\w+)_axis\b", text)) == set(WRAPPED)


class TestWithWeights:
    @pytest.fixture
    def export(self, harq, tmp_path):
        assert harq("verilog --weights --core demapper --out", tmp_path / "cores").code == 0
        return tmp_path / "cores"

    def test_the_weight_is_the_fifth_byte(self, play):
        """QPSK's metric is the sample itself, and this gain is 1/8."""
        sent = [(80, -160, 64), (80, -160, 0), (80, -160, 255), (3000, -3000, 1), (800, 8, 32)]
        soft = [10, -20, 0, 0, 40, -80, 4, -4, 50, 1]
        fmt = Format(1, "qpsk", len(soft), channel="generic")
        frames = {
            "s_axis_descriptor": [word(descriptor(fmt, 0, gain=1024), 96)],
            "s_axis_sink": [np.array(sent, "<i2, <i2, u1").tobytes().hex()],
            "m_axis_source": [np.array(soft, "i1").tobytes().hex()],
            "m_axis_status": ["00"],
        }
        play("demapper", frames)

    def test_the_header_and_the_bench_follow(self, export, tool, tmp_path):
        assert "#define HARQ_WEIGHTS 1\n" in (export / "include" / "harq.h").read_text()
        code, log = fusesoc(export, "sim", tool("icarus"), tmp_path)
        assert (code, "\nPASS\n" in log) == (0, True), log
