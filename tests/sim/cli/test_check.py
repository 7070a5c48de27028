import io
import json
from pathlib import Path

import pytest

import literal
import outside
from golden.cases import random_bits
from literal.soft import to_collected_order

TI = "check --tb-size 19904 --modulation 16qam --codes 11 --n-ir 28800 --xrv 0"
LINK = literal.Link("tdd", 301, 4, 796)
CHECK = "check --channel tdd --modulation 16qam --n-data 796"
BUFFER = f"{CHECK} --tb-size 301 --stage buffer"
PAYLOAD = random_bits(301).tolist()


def sent(xrv, link=LINK):
    return literal.transmit(PAYLOAD, link, literal.chain.version(link, xrv))


def text(bits):
    return "".join(map(str, bits))


def words(bits, width=32, step=1):
    digits = text(bits) + "0" * (-len(bits) % width)
    cut = [digits[n : n + width][::step] for n in range(0, len(digits), width)]
    return "\n".join(f"{int(word, 2):0{-(-width // 4)}x}" for word in cut)


def mistakes(result):
    assert result.code == 1, result.err
    return [[each["mistake"] for each in one] for one in json.loads(result.out)["explanations"]]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, bits in ("p", PAYLOAD), ("d", sent(0)["channel"]):
        Path(f"{name}.bits").write_text(text(bits))
        Path(f"{name}.hex").write_text(words(bits))
        Path(f"{name}-lsb.hex").write_text(words(bits, step=-1))


@pytest.mark.parametrize(
    ("payload", "options"),
    [("ti-payload.bits", ""), ("ti-payload-lsb-first.hex", "--bit-order lsb")],
)
def test_the_ti_vector_passes(harq, payload, options):
    result = harq(TI, options, "--payload", outside.path(payload), outside.path("ti-channel.bits"))
    assert (result.code, result.err) == (0, "")
    assert "EQUAL: all 21120 bits agree" in result.out


def test_the_ti_payload_in_the_wrong_order_is_named(harq):
    names = map(outside.path, ("ti-payload-lsb-first.hex", "ti-channel.bits"))
    code, out, _ = harq(TI, "--payload", *names)
    assert code == 1
    assert out.endswith("explanation: the bits of each 32-bit word of the payload are reversed\n")


@pytest.mark.parametrize(
    "options",
    [
        "--payload p.bits d.bits",
        "--payload p.bits d.hex",
        "--tb-size 301 --payload p.hex d.hex",
        "--tb-size 301 --bit-order lsb --payload p-lsb.hex d-lsb.hex",
        "--bit-order LSB --payload p.bits d-lsb.hex",
        "--tb-size 301 --payload-bit-order lsb --payload p-lsb.hex d.hex",
        "--tb-size 301 --bit-order lsb --payload-bit-order msb --payload p.hex d-lsb.hex",
        "--tb-size 301 --dump-bit-order lsb --payload p.hex d-lsb.hex",
    ],
)
def test_each_file_has_its_order_and_its_padding(harq, options):
    code, out, err = harq(CHECK, "--xrv 0", options)
    assert (code, err) == (0, "")
    assert out.endswith("EQUAL: all 796 bits agree\n")


def test_a_forgotten_bit_order_is_named_although_it_moves_bits_into_the_padding(harq):
    result = harq(CHECK, "--xrv 0 --json --tb-size 301 --payload p-lsb.hex d-lsb.hex")
    assert mistakes(result) == [["payload-reversed-bits", "reversed-bits"]]


def test_what_may_be_padding_or_data_is_refused(harq):
    Path("p-ones.hex").write_text(words([*PAYLOAD, 1]))
    Path("d-ones.hex").write_text(words([*sent(0)["channel"], 1]))
    Path("wrong.bits").write_text(text(random_bits(796)))
    command = f"{CHECK} --xrv 0 --tb-size 301 --payload"
    for names, cause in (
        ("p-ones.hex wrong.bits", "p-ones.hex: the 19 bits after the block are not all 0"),
        ("p.hex d-ones.hex", "could be padding or surplus output"),
    ):
        code, out, err = harq(command, names)
        assert (code, out, cause in err) == (2, "", True)
    assert harq(command, "p-ones.hex d.bits")[::2] == (0, "")


def test_the_stage_tells_whether_a_last_word_was_cut(harq):
    command, cut = f"{CHECK} --xrv 0 --payload p.bits d.hex", words(sent(0)["channel"])[:-1]
    Path("d.hex").write_text(cut)
    assert harq(command)[::2] == (0, "")
    Path("d.hex").write_text("\n".join(["89abcdef"] * 24 + ["cdef"]))
    code, _, err = harq(command)
    assert (code, "keep the leading zeros" in err) == (2, True)


def test_words_of_any_width_from_standard_input(harq, monkeypatch):
    for step, due in (1, "EQUAL"), (-1, "the bits of each 6-bit word of the dump are reversed"):
        dump = words(sent(0)["channel"], 6, step).encode()
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(dump)))
        assert due in harq(CHECK, "--xrv 0 --payload p.bits --file-type hex --word-width 6 -").out


@pytest.mark.parametrize(
    ("name", "content", "due"),
    [
        ("d.bits", text(sent(0)["channel"][:-1]), "truncated"),
        ("d.bits", text(sent(0)["channel"]) + "0000", "extra"),
        ("d.hex", words(sent(0)["channel"][:500]), "truncated"),
        ("d.hex", words(sent(0)["channel"] * 2).replace("\n", ""), "extra"),
        ("d.hex", words(sent(0)["coded"]), "stage"),
    ],
    ids=range(5),
)
def test_the_wrong_length_is_a_mismatch(harq, name, content, due):
    Path(name).write_text(content)
    assert mistakes(harq(CHECK, "--xrv 0 --json --payload p.bits", name)) == [[due]]


def test_a_scheme_and_a_stage(harq):
    Path("d.bits").write_text(text(sent(3, literal.Link("edch", 301, 1, 960))["collected"]))
    command = "check --channel edch --n-data 960 --stage Collected --payload p.bits d.bits"
    assert harq(command, "--scheme edch-rsn --attempt 1").code == 1
    assert harq(command, "--xrv 3").code == 0
    # Below a code rate of 1/2, RSN 0 and 1 mean RV 0 and 2.
    Path("d.bits").write_text(text(sent(2, literal.Link("edch", 301, 1, 960))["collected"]))
    assert harq(command, "--scheme edch-rsn --attempt 2").code == 0


def test_json_holds_the_counts_the_trace_and_the_format(harq):
    bits = sent(0)["channel"]
    Path("d.bits").write_text(text([*bits[:9], 1 - bits[9], *bits[10:]]))
    code, out, _ = harq(CHECK, "--xrv 0 --json --payload p.bits d.bits")
    found = json.loads(out)
    due = {"equal": False, "wrong": 1, "compared": 796, "explanations": [], "xrv": 0, "n_ir": None}
    assert (code, {key: found[key] for key in due}) == (1, due)
    first = found["first_wrong"]
    assert (first["expected"], first["symbol"], first["symbol_bit"]) == (bits[9], 2, 1)


def write_buffer(limit, links=(LINK, LINK)):
    buffer = literal.SoftBuffer(LINK, limit)
    for name, xrv, link in zip("ab", (0, 2), links, strict=True):
        soft = [(1 - 2 * bit) * (n % 29 + 3) for n, bit in enumerate(sent(xrv, link)["channel"])]
        Path(f"{name}.llr").write_text(" ".join(map(str, soft)))
        version = literal.chain.version(link, xrv)
        buffer.add(to_collected_order(soft, link, version), link, version)
    Path("buffer.txt").write_text(" ".join(map(str, buffer.read_out())))
    return buffer.read_out()


@pytest.mark.parametrize("soft", ["--soft a.llr b.llr", "--soft a.llr --soft b.llr"])
def test_a_buffer_in_fixed_and_floating_point(harq, soft):
    values = write_buffer(31)
    Path("buffer.hex").write_text("\n".join(f"{value % 64:02x}" for value in values))
    assert harq(BUFFER, "--xrv 0,2 --soft-width 6", soft, "buffer.hex").code == 0
    assert harq(BUFFER, "--xrv 0,2", soft, "buffer.txt").code == 1
    values = write_buffer(None)
    assert harq(BUFFER, "--xrv 0,2", soft, "buffer.txt").code == 0
    Path("wide.hex").write_text("\n".join(f"{value % 4096:03x}" for value in values))
    wide = harq(BUFFER, "--xrv 0,2 --soft-width 6 --word-width 12 --json", soft, "wide.hex")
    assert mistakes(wide) == [["no-saturation"]]


def test_the_transmissions_of_a_buffer_may_differ_in_format(harq):
    write_buffer(None, (LINK, LINK._replace(bits_per_symbol=2, n_data=500)))
    formats = "--channel tdd --tb-size 301 --modulation 16qam,qpsk --n-data 796,500"
    assert (
        harq("check --stage buffer --xrv 0,2", formats, "--soft a.llr b.llr buffer.txt").code == 0
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--payload p.bits d.bits", "the version is missing"),
        ("--xrv 0 d.bits", "the payload is missing"),
        ("--xrv 0,1 --payload p.bits d.bits", "--xrv needs one value: 1, not 2"),
        ("--xrv 0 --payload p.bits d.bits d.hex", "give one DUMP"),
        ("--xrv 0 --payload p.bits --stage air d.bits", "channel, buffer"),
        ("--xrv 0 --payload - -", "standard input can hold only one"),
        ("--xrv 0 --payload p.bits x.bits", "x.bits:2"),
        ("--xrv 0 --payload p.bits --tb-size 300 d.bits", "p.bits:1"),
        ("--xrv 0 --payload p.bits --bit-order lsb d.bits", "--bit-order is for words"),
        ("--xrv 0 --payload p.bits --bit-order first d.bits", "unknown bit order"),
        ("--xrv 0 --payload p.bits --payload-bit-order lsb d.hex", "--payload-bit-order is for"),
        ("--xrv 0 --payload p.bits --word-width 0 d.hex", "word width must be from 1"),
        ("--xrv 0 --payload p.bits --tolerance 1 d.bits", "goes with --stage buffer"),
        ("--xrv 0 --stage buffer --payload p.bits d.bits", "--payload is not for --stage buffer"),
        ("--xrv 0 --stage buffer d.bits", "give --soft"),
        ("--xrv 0 --stage buffer --tb-size 9 --soft a b c", "one value for each --soft file"),
    ],
)
def test_bad_input_gets_one_line(harq, options, cause):
    Path("x.bits").write_text("0101\n01x1\n")
    code, out, err = harq(CHECK, options)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
