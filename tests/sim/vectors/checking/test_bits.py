"""Every mistake is planted in the literal model, which shares nothing with the diagnosis."""

import random
from functools import cache
from unittest.mock import patch

import pytest

import literal
from golden.cases import link, literal_version, random_bits, xrvs
from harq_golden import Format, HarqError, Version
from harq_sim import check
from literal import chain, coding, mapping

QPSK = Format.hsdsch(700, "qpsk", 1, 1501)
QAM16 = Format.hsdsch(1003, "16qam", 2, 2501)  # repeats
QAM64 = Format(401, "64qam", 906, 1100, "generic")
TDD = Format(344, "16qam", 796, channel="tdd")
EDCH = Format(301, "bpsk", 600, channel="edch")
DOWNLINK = [QPSK, QAM16, QAM64]
FORMATS = [*DOWNLINK, TDD, EDCH]
STAGES = ["crc", "scrambled", "coded", "collected", "interleaved", "channel"]


def on(*formats):
    return pytest.mark.parametrize("fmt", formats, ids=str)


def payload(fmt):
    return random_bits(fmt.tb_size, seed=3).tolist()


def send(fmt, xrv=2, stage="channel", bits=None, **changes):
    version = literal_version(fmt, xrv)._replace(**changes)
    return literal.transmit(bits or payload(fmt), link(fmt), version)[stage]


right = cache(send)


def explanations(dump, fmt, xrv=2, stage="channel", **options):
    verdict = check(dump, payload(fmt), fmt, xrv, stage, **options)
    assert not verdict.equal
    return verdict.as_dict()["explanations"]


def names(*arguments, **options):
    found = explanations(*arguments, **options)
    return ["+".join(each["mistake"] for each in mistakes) for mistakes in found]


def only(*arguments, **options):
    [[mistake]] = explanations(*arguments, **options)
    return mistake


def in_words(bits, width, change):
    bits = bits + [0] * (-len(bits) % width)
    return [bit for n in range(0, len(bits), width) for bit in change(bits[n : n + width])]


def bytes_swapped(word):
    return [bit for n in reversed(range(0, len(word), 8)) for bit in word[n : n + 8]]


@on(*FORMATS)
@pytest.mark.parametrize("stage", STAGES)
def test_right_bits_are_equal(fmt, stage):
    verdict = check(right(fmt, 2, stage), payload(fmt), fmt, 2, stage)
    assert verdict
    assert f"EQUAL: all {len(right(fmt, 2, stage))} bits agree" in str(verdict)


@on(*FORMATS)
def test_another_xrv(fmt):
    for xrv in xrvs(fmt):
        if right(fmt, xrv) != right(fmt):
            found = {each.get("xrv") for each, *_ in explanations(right(fmt, xrv), fmt)}
            assert found - {None} == {n for n in xrvs(fmt) if right(fmt, n) == right(fmt, xrv)}


@pytest.mark.parametrize(
    ("fmt", "xrv", "changes", "text"),
    [
        (QAM16, 3, {"pattern": (3, 4, -1, -2)}, "b = 3 in place of 1"),
        (
            QAM64,
            0,
            {"pattern": (3, 4, 5, 6, 1, 2)},
            "constellation = 3 4 5 6 1 2 in place of 1 2 3 4 5 6",
        ),
        (TDD, 5, {"s": 0}, "s = 0 in place of 1"),
        (TDD, 5, {"r": 1}, "r = 1 in place of 0"),
        (TDD, 7, {"r_max": 4}, "r_max = 4 in place of 2"),
        (EDCH, 0, {"r": 3, "r_max": 4}, "r = 3 in place of 0, r_max = 4 in place of 2"),
        (
            QAM64,
            0,
            {"s": 0, "pattern": (1, 2, -3, -4, 5, 6)},
            "s = 0 in place of 1, b = 3 in place of 0",
        ),
    ],
)
def test_a_version_without_an_xrv(fmt, xrv, changes, text):
    [mistake], *others = explanations(send(fmt, xrv, **changes), fmt, xrv)
    assert mistake["text"] == f"the design uses {text}"
    # Only r and r_max leave the lengths and the constellation alone.
    parameters = {step["parameter"] for way in others for step in way}
    assert parameters == ({"e_ini"} if text.startswith("r") else set())


@on(*FORMATS)
@pytest.mark.parametrize("stage", ["crc", "channel"])
def test_inverted_bits(fmt, stage):
    assert names([1 - bit for bit in right(fmt, 2, stage)], fmt, 2, stage) == ["inverted"]


@on(QPSK, QAM64, EDCH)
@pytest.mark.parametrize(
    ("name", "width", "change"),
    [
        *(("reversed-bits", width, reversed) for width in (8, 16, 32, 64)),
        *(("swapped-bytes", width, bytes_swapped) for width in (16, 32, 64)),
    ],
)
def test_words_in_the_wrong_order(fmt, name, width, change):
    dump = in_words(right(fmt), width, change)
    misread = send(fmt, bits=in_words(payload(fmt), width, change)[: fmt.tb_size])
    for bits, due in (dump, name), (dump[: fmt.n_data], name), (misread, f"payload-{name}"):
        found = only(bits, fmt)
        assert (found["mistake"], found["width"]) == (due, width)


@on(*DOWNLINK, TDD)
def test_swapped_i_and_q(fmt):
    assert names(in_words(right(fmt), 2, reversed), fmt) == ["swapped-iq"]


@on(*FORMATS)
@pytest.mark.parametrize("count", [1, 37, 200])
def test_offsets_and_truncation(fmt, count):
    bits, junk = right(fmt), random_bits(count, seed=9).tolist()
    for dump, key, name, value in [
        (junk + bits, "offset", "offset", count),
        (junk + bits[:-count], "offset", "offset", count),
        (bits[count:], "offset", "offset", -count),
        (bits[count:] + junk, "offset", "offset", -count),
        (bits[:-count], "count", "truncated", count),
        (bits + junk, "count", "extra", count),
    ]:
        found = only(dump, fmt)
        assert (found["mistake"], found[key]) == (name, value)


def crc_reversed(bits, attach=coding.attach_crc):
    return bits + attach(bits)[: len(bits) - 1 : -1]


def separated_wrongly(coded, separate=mapping.separate):
    systematic, p1, p2 = separate(coded)
    return [systematic, p2, p1]


def encoded_wrongly(block, encode=coding.turbo_encode):
    coded = encode(block)
    coded[1:-12:3], coded[2:-12:3] = coded[2:-12:3], coded[1:-12:3]
    return coded


def collected_wrongly(streams, rows, collect=mapping.collect_rectangle):
    systematic, p1, p2 = streams
    return collect([systematic, p2[: len(p1)], p1 + p2[len(p1) :]], rows)


PLANTS = [
    ("skipped-scrambler", coding, "scramble", list, [*DOWNLINK, TDD]),
    ("skipped-interleaver", chain, "interleave", lambda _, bits: bits, [QPSK, QAM16, TDD, EDCH]),
    ("skipped-turbo-interleaver", coding, "turbo_interleaver", range, FORMATS),
    ("skipped-rearrangement", mapping, "rearrange", lambda bits, _: bits, [QAM16, QAM64, TDD]),
    ("skipped-first-stage", mapping, "first_stage", lambda streams, _: streams, DOWNLINK),
    ("reversed-crc", coding, "attach_crc", crc_reversed, FORMATS),
    ("swapped-parity", mapping, "separate", separated_wrongly, [*DOWNLINK, TDD]),
    ("swapped-parity", coding, "turbo_encode", encoded_wrongly, FORMATS),
    ("swapped-parity", mapping, "collect_rectangle", collected_wrongly, [*DOWNLINK, TDD]),
]


@pytest.mark.parametrize(
    ("name", "module", "step", "faulty", "fmt"),
    [
        pytest.param(*plant, fmt, id=f"{plant[0]}, {plant[2]}, {fmt}")
        for *plant, formats in PLANTS
        for fmt in formats
    ],
)
def test_a_faulty_step(name, module, step, faulty, fmt):
    with patch.object(module, step, faulty):
        dump = send(fmt)
    found = names(dump, fmt)
    assert name in found
    # A step that is skipped may also leave the bits of an earlier stage, or those of b = 0.
    twins = {"stage", "version"} if step in ("interleave", "rearrange") else set()
    assert set(found) <= {name, *twins}


@on(*FORMATS)
@pytest.mark.parametrize(("actual", "stated"), [("coded", "channel"), ("channel", "crc")])
def test_another_stage(fmt, actual, stated):
    found = explanations(right(fmt, 2, actual), fmt, 2, stated)
    assert actual in [each["stage"] for [each] in found]


def test_equal_explanations_are_all_given():
    text = str(check(right(QAM64, 0), payload(QAM64), QAM64, 6))
    assert text.endswith(
        "3 explanations fit equally:\n"
        "  the design uses Xrv 0 (b = 0 in place of 3)\n"
        "  the rearrangement is skipped\n"
        "  the dump is of the stage collected"
    )


def test_two_mistakes():
    assert names([1, 0, 1, *right(QAM16, 5)], QAM16) == ["version+offset"]
    assert names([1 - bit for bit in right(TDD)[:500]], TDD) == ["inverted+truncated"]
    misread = send(QPSK, bits=in_words(payload(QPSK), 32, reversed)[: QPSK.tb_size])
    assert names(in_words(misread, 32, reversed), QPSK) == ["payload-reversed-bits+reversed-bits"]


@on(*FORMATS)
def test_random_corruption_is_not_explained(fmt):
    rng = random.Random(1)
    for count in 1, 2, 20, fmt.n_data // 2:
        wrong = rng.sample(range(fmt.n_data), count)
        dump = [bit ^ (n in wrong) for n, bit in enumerate(right(fmt))]
        found = check(dump, payload(fmt), fmt, 2).as_dict()
        assert (found["wrong"], found["first_wrong"]["position"]) == (count, min(wrong))
        assert found["explanations"] == []


@pytest.mark.parametrize("position", [0, 500, -1])
@pytest.mark.parametrize("word_width", [1, 32])
def test_one_more_wrong_bit_spoils_an_explanation(position, word_width):
    for bits in right(QPSK), right(QPSK, 5), [1 - bit for bit in right(QPSK)]:
        dump = list(bits)
        dump[position] ^= 1
        assert names(dump, QPSK, word_width=word_width) == []


@pytest.mark.parametrize("length", [0, 1, 7, 16, 31, 63])
def test_a_short_dump_is_not_explained(length):
    for bits in right(QPSK, 5), right(QPSK)[100:], random_bits(length).tolist():
        assert names(bits[:length], QPSK) == []


def test_another_payload_is_not_explained_by_the_few_bits_that_it_changes():
    tiny = Format.hsdsch(2, "qpsk", 1)
    assert check(send(tiny, bits=[0, 1]), [1, 0], tiny, 2).as_dict()["explanations"] == []
    # So few bits are sent that a reversed CRC and a wrong CRC look alike.
    sparse = Format(700, "qpsk", 120, channel="generic")
    with patch.object(coding, "attach_crc", crc_reversed):
        dump = send(sparse, 0)
    assert names(dump, sparse, 0) == []


def test_a_stuck_output_is_not_a_skipped_scrambler():
    verdict = check([0] * 960, [0] * 700, QPSK, 0)
    assert str(verdict).endswith("no explanation: every bit of the dump is 0")


def test_a_regular_payload_does_not_turn_a_wrong_bit_into_an_offset():
    pattern = random_bits(50).tolist() * 14
    dump = pattern[:600]
    dump[10] ^= 1
    assert check(dump, pattern, QPSK, 0, "crc").as_dict()["explanations"] == []


def test_padding_is_no_mismatch_but_a_further_word_is():
    padded = in_words(right(EDCH), 32, list)
    assert check(padded, payload(EDCH), EDCH, 2, word_width=32).as_dict()["notes"] == []
    with pytest.raises(HarqError, match="not all 0"):
        check([*padded[:-1], 1], payload(EDCH), EDCH, 2, word_width=32)
    assert names(padded + [0] * 32, EDCH, word_width=32) == ["extra"]
    assert names(padded, EDCH) == ["extra"]
    for bits, name in (right(EDCH)[:301], "truncated"), (right(EDCH)[45:], "offset"):
        assert names(in_words(bits, 32, list), EDCH, word_width=32) == [name]


def first_wrong(fmt, xrv, stage, position):
    dump = list(right(fmt, xrv, stage))
    dump[position] ^= 1
    return check(dump, payload(fmt), fmt, xrv, stage).as_dict()["first_wrong"]


@pytest.mark.parametrize(
    ("fmt", "xrv", "segments"),
    [
        (Format.hsdsch(5091, "16qam", 3, 9000), 6, [1920] * 3),
        (Format(900, "bpsk", 11520, channel="edch"), 1, [3840, 3840, 1920, 1920]),
        (QAM64, 5, None),
        (TDD, 6, None),
    ],
    ids=str,
)
def test_the_first_wrong_bit_is_traced(fmt, xrv, segments):
    version, width = literal_version(fmt, xrv), link(fmt).bits_per_symbol
    order = chain.interleave(link(fmt), range(fmt.n_data))
    sources = chain.collected_sources(link(fmt), version)
    stored = [index for stream in chain.stored_streams(link(fmt)) for index in stream]
    k = coding.geometry(fmt.tb_size + 24)[1]
    places = [(code, n) for code, size in enumerate(segments or [fmt.n_data]) for n in range(size)]
    for position in [*range(fmt.n_data // 2 - 1, fmt.n_data // 2 + 3), fmt.n_data - 1]:
        entry = version.pattern[position % width]
        collected = order[position - position % width + abs(entry) - 1]
        coded, (code, place) = sources[collected], places[position]
        due = {
            "position": position,
            "physical_channel": code if segments else None,
            "symbol": place // width,
            "symbol_bit": place % width,
            "inverted": entry < 0,
            "scrambler_inverts": coding.scramble([0] * 796)[collected] if fmt is TDD else None,
            "collected_position": collected,
            "stream": ["systematic", "parity 1", "parity 2"][coded % 3],
            "stream_position": coded // 3,
            "buffer_position": stored.index(coded),
            "coded_position": coded,
            "code_block": coded // (3 * k + 12),
            "block_position": coded % (3 * k + 12) // 3,
        }
        found = first_wrong(fmt, xrv, "channel", position)
        assert {key: found.get(key) for key in due} == due
    assert first_wrong(fmt, xrv, "interleaved", 77)["coded_position"] == sources[order[77]]
    assert first_wrong(fmt, xrv, "collected", 77)["coded_position"] == sources[77]


@pytest.mark.parametrize(
    ("stage", "position", "due"),
    [  # 5091 bits and their CRC make two blocks of 2558, with one filler.
        ("coded", 0, (0, 0, "filler", None)),
        ("coded", 3, (0, 1, "payload", 0)),
        ("coded", 3 * 2558, (0, 2558, "tail", None)),
        ("coded", 3 * 2558 + 13, (1, 0, "parity", None)),
        ("scrambled", 2557, (1, 0, "payload", 2557)),
        ("crc", 5091 + 23, (1, 2557, "crc", 23)),
    ],
)
def test_early_stages_are_traced_to_their_code_block(stage, position, due):
    found = first_wrong(Format.hsdsch(5091, "16qam", 3, 9000), 6, stage, position)
    assert tuple(map(found.get, ("code_block", "block_position", "part", "part_position"))) == due


def test_the_largest_format():
    fmt = Format.hsdsch(42192, "64qam", 15, 43200)
    assert names([1, 1, *(1 - bit for bit in send(fmt, 0))], fmt, 0) == ["inverted+offset"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"dump": [0, 2]}, "dump bits must all be 0 or 1"),
        ({"dump": [[0], [1]]}, "of one block"),
        ({"payload": [0]}, "expected 700 payload bits"),
        ({"version": Version(1, 0, 2, (2, 1))}, "more bit pairs"),
        ({"word_width": 0}, "word width must be from 1"),
    ],
)
def test_bad_input(changes, cause):
    with pytest.raises(HarqError, match=cause):
        check(**{"dump": [0], "payload": payload(QPSK), "fmt": QPSK, "version": 0} | changes)
