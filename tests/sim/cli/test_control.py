import io
import json
import os

import pytest

import outside
from literal import control as literal

WORD = "--code-offset 1 --codes 5 --modulation qpsk --tbs-index 41 --process 1 --xrv 2 --new-data 1"
BITS = literal.hs_scch(literal.part1(1, 5, "qpsk", None), literal.part2(41, 1, 2, 1), 0xAAAA)
KINDS = {
    "hs_scch": "hs-scch",
    "e_dpcch": "E_DPCCH",
    "hs_dpcch_cqi": "hs-dpcch",
    "hs_dpcch_ack": "hsdpcch",
}


def options(fields):
    return " ".join(f"--{name.replace('_', '-')} {value}" for name, value in fields.items())


def soft(bits, size=10):
    return " ".join(str(-size if bit else size) for bit in bits)


@pytest.mark.parametrize("function", KINDS)
def test_the_outside_words_in_both_directions(harq, write, function):
    for fields, bits in outside.control_words(function):
        command = f"control {KINDS[function]}"
        assert harq(command, options(fields)) == (0, "".join(map(str, bits)) + "\n", "")
        known = {name: fields.pop(name) for name in ("ue_id", "number") if name in fields}
        code, out, _ = harq(command, options(known), "--json --decode", write(soft(bits)))
        assert code == 0
        assert json.loads(out).items() >= (fields | {"status": "data"}).items()


def test_the_fields_as_text_from_standard_input(harq, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(soft(BITS).encode())))
    code, out, _ = harq("control hs-scch --ue-id 0xaaaa --decode -")
    assert code == 0
    assert {"status: data", "modulation: qpsk", "xrv: 2", "tb_size: 3202"} < set(out.splitlines())


@pytest.mark.parametrize("as_stdin", [True, False])
def test_a_nack_that_looks_like_bits_is_read_from_a_pipe(harq, monkeypatch, as_stdin):
    exit_, entrance = os.pipe()
    os.write(entrance, soft([0] * 10).encode())
    os.close(entrance)
    with os.fdopen(exit_) as pipe:
        monkeypatch.setattr("sys.stdin", pipe)
        found = harq("control hs-dpcch --decode", "-" if as_stdin else f"/dev/fd/{exit_}")
    assert found == (0, "status: data\nmessage: nack\n", "")


@pytest.mark.parametrize("fields", ["--message ack", "--message nack", "--message pre", "--cqi 0"])
def test_the_printed_bits_are_no_llrs(harq, write, fields):
    code, _, err = harq("control hs-dpcch --decode", write(harq("control hs-dpcch", fields).out))
    assert code == 2
    assert "bits" in err.rpartition(": ")[2]


@pytest.mark.parametrize(
    ("more", "size"),
    # 8·⌊27·(5274/27)^(150/295)⌋ is 3152.
    [("", 3202), ("--octet-aligned", 3152), ("--number 1", 3152), ("--tbs-index 63", None)],
)
def test_the_size_follows_the_ue_s_table(harq, more, size):
    found = json.loads(harq("control hs-scch --ue-id 43690 --json", WORD, more).out)
    assert (found["tb_size"], found["codes"], len(found["bits"])) == (size, 5, 120)


@pytest.mark.parametrize(("ue_id", "size"), [(43691, 10), (0, 0)])
def test_a_failed_crc_gives_no_fields(harq, write, ue_id, size):
    command = f"control hs-scch --ue-id {ue_id} --decode", write(soft(BITS, size))
    code, out, err = harq(*command)
    assert (code, out) == (1, "")
    assert "the CRC failed" in err
    code, out, _ = harq(*command, "--json")
    assert code == 1
    found = {key: value for key, value in json.loads(out).items() if value is not None}
    assert found == {"status": "crc_failed", "crc_ok": False}


@pytest.mark.parametrize(("index", "status"), [(61, "order"), (5, "no_code_set")])
def test_a_word_that_schedules_nothing(harq, write, index, status):
    first, second = literal.binary(0b11100000, 8), literal.part2(index, 1, 2, 0)
    path = write(soft(literal.hs_scch(first, second, 9)))
    text = f"status: {status}\nfield_bits: {''.join(map(str, first + second))}\n"
    assert harq("control hs-scch --ue-id 9 --decode", path) == (0, text, "")


@pytest.mark.parametrize(("kind", "length"), [("e-dpcch", 30), ("hs-dpcch", 20), ("hs-dpcch", 10)])
def test_a_weak_word_is_dtx(harq, write, kind, length):
    command = f"control {kind} --decode", write("-0.5\n" * length)
    assert harq(*command).out.startswith("status: data\n")
    assert harq(*command, "--threshold 15").out.startswith("status: dtx\n")


@pytest.mark.parametrize(
    "text",
    ["".join(f"{n},-2.5\n" for n in range(10)), "0,1,2,3,4,5,6,7,8,9\n" + "-2.5," * 9 + "-1"],
)
def test_an_acknowledgement_with_its_index_is_no_cqi(harq, write, text):
    assert harq("control hs-dpcch --decode", write(text, "ack.csv"))[:2] == (2, "")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("dpcch", "choose from hs-scch, e-dpcch, hs-dpcch"),
        (f"hs-scch {WORD}", "hs-scch needs --ue-id"),
        ("hs-scch --ue-id 1 --codes 1", "needs --code-offset, --modulation, --tbs-index"),
        (f"hs-scch --ue-id AAAA {WORD}", "such as 43690 or 0xAAAA"),
        (f"hs-scch --ue-id 65536 {WORD}", "from 0 to 65535"),
        (f"hs-scch --ue-id 1 {WORD} --modulation 64qam", "needs the HS-SCCH's number"),
        (f"hs-scch --ue-id 1 {WORD} --cqi 3", "--cqi is for hs-dpcch, not hs-scch"),
        ("hs-scch --ue-id 1 --xrv 0 --decode {}", "--xrv is read from the word"),
        ("hs-scch --ue-id 1 --threshold 1 --decode {}", "has a CRC"),
        ("hs-scch --ue-id 1 --decode {}", "120"),
        ("e-dpcch --rsn 0 --e-tfci 1 --happy 0 --ue-id 3", "--ue-id is for hs-scch"),
        ("e-dpcch --rsn 0 --e-tfci 1 --happy 2", "from 0 to 1"),
        ("hs-dpcch", "takes one of"),
        ("hs-dpcch --cqi 1 --message ack", "takes one of"),
        ("hs-dpcch --cqi 1 --threshold 3", "--threshold goes with --decode"),
        ("hs-dpcch --message dtx", "choose from nack, ack, pre, post"),
        ("hs-dpcch --decode {}", "holds 3 numbers; give the 10 LLRs"),
    ],
)
def test_bad_input(harq, write, command, cause):
    code, out, err = harq("control", command.format(write("1 -2 3")))
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
