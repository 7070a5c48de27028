"""What every reader has in common."""

import io
import sys
from functools import partial

import pytest

from harq_golden import HarqError
from harq_sim.files import load_bits
from harq_sim.files.bits import read_bits
from harq_sim.files.soft import read_iq, read_llrs
from harq_sim.files.text import MAX_BYTES, MAX_VALUES

read_hex = partial(load_bits, file_type="hex")

SAMPLES = {
    "bits": (read_bits, "10 1\n0 011\n1 1\n", [1, 0, 1, 0, 0, 1, 1, 1, 1]),
    "hex": (read_hex, "a 3\nf 0\n1\n", [int(bit) for bit in "10100011111100000001"]),
    "llr": (partial(read_llrs, length=5), "1.5 -2\n3e-1 +4\n-.5\n", [1.5, -2, 0.3, 4, -0.5]),
    "iq": (partial(read_iq, length=3), "1.5 -2\n0 1\n-1 3\n", [1.5 - 2j, 1j, -1 + 3j]),
}

FORMS = {
    "plain": lambda text: text,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line feed": str.rstrip,
    "dos end of file": lambda text: text + "\x1a",
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "joined files": lambda text: text.replace("\n", "\n\ufeff"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: ("# Größe\n" + text).encode("cp1252"),
    "blank lines": lambda text: "\n ,, \n" + text.replace("\n", "\n\n"),
    "hash comments": lambda text: "#1 0\n" + text.replace("\n", " # 1 0\n"),
    "slash comments": lambda text: text.replace("\n", "// 1 /* 0\n"),
    "matlab comments": lambda text: text.replace("\n", " % 1 0\n"),
    "vhdl comments": lambda text: text.replace("\n", " -- 1 0\n"),
    "block comments": lambda text: "/* 1\n0 */" + text.replace(" ", "/* 1 */"),
    "upper case": str.upper,
    "commas": lambda text: text.replace(" ", ","),
    "commas and spaces": lambda text: text.replace(" ", ", ").replace("\n", ",\n"),
    "semicolons": lambda text: text.replace(" ", ";"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
    "typeset minus": lambda text: text.replace(" -", " \u2212"),
    "quoted": lambda text: '"' + text.strip().replace(" ", '","').replace("\n", '"\n"') + '"',
    "list": lambda text: "[" + ", ".join(text.split()) + "]\n",
    "header": lambda text: "first,second\n" + text,
    "title": lambda text: "16QAM export, 2024-01-01\n======\n\nvalue\n" + text,
}


@pytest.fixture(params=SAMPLES)
def sample(request):
    return SAMPLES[request.param]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_the_same(write, sample, form):
    read, text, expected = sample
    assert read(write(FORMS[form](text))).tolist() == expected


def test_a_dash_is_standard_input(monkeypatch, sample):
    read, text, expected = sample
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
    assert read("-").tolist() == expected


@pytest.mark.parametrize("position", [0, 1, 3])
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("x", "unknown value"),
        ("ZZZZ", "unknown value"),
        ("0x1z", "unknown value"),
        ("NaN", "not a finite number"),
        ("-inf", "not a finite number"),
        ("1.#QNAN", "not a finite number"),
        ("#N/A", "not a finite number"),
        ("#DIV/0!", "is not"),
        ("1%", "is not"),
        ("--1", "is not"),
        ("\uff11", "is not"),
        ("1 one", "'one' is not"),
        ("1,,1", "value is missing"),
        (",1", "value is missing"),
        ('""', "value is missing"),
        ("/* 1", "never closed"),
    ],
)
def test_a_broken_line_is_named_wherever_it_stands(write, sample, position, line, cause):
    read, text, _ = sample
    lines = text.splitlines()
    lines.insert(position, line)
    path = write("/* two\r\nlines */\r\n" + "\r\n".join(lines))
    with pytest.raises(HarqError, match=cause) as refusal:
        read(path)
    assert str(refusal.value).startswith(f"{path}:{position + 3}: ")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "holds no values"),
        ("# 1\nvalue\n", "holds no values"),
        (b"\x93NUMPY\x01\x00v\x00", "binary data"),
        ("1 0".encode("utf-16")[:-1], "damaged text"),
        (b" " * (MAX_BYTES + 1), "limit of 8 MiB"),
        ("1\n" * (MAX_VALUES + 1), "limit of 262144 values"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_an_unusable_file_is_refused(write, sample, content, cause):
    with pytest.raises(HarqError, match=cause):
        sample[0](write(content))


def test_an_unreadable_path_is_named(tmp_path, sample):
    with pytest.raises(HarqError, match=r"cannot read .*absent: No such file"):
        sample[0](tmp_path / "absent")
    with pytest.raises(HarqError, match="Is a directory"):
        sample[0](tmp_path)


def test_endless_input_is_cut_off(monkeypatch, sample):
    class Endless(io.RawIOBase):
        served = 0

        def readable(self):
            return True

        def readinto(self, buffer):
            self.served += len(buffer)
            assert self.served < 2 * MAX_BYTES
            buffer[:] = b"1" * len(buffer)
            return len(buffer)

    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(Endless())))
    with pytest.raises(HarqError, match="standard input: larger than the limit"):
        sample[0]("-")
