from fractions import Fraction
from pathlib import Path

import pytest

from harq_golden import SCHEMES, HarqError, Version
from harq_sim.files import find_scheme, read_scheme

FROZEN = Path(__file__).with_name("format-1.toml")
EXAMPLE = Path(__file__).parents[3] / "examples" / "four-step.toml"
SMALLEST = 'format = 1\nname = "mine"\nsignalling = "rsn"\n[[qpsk]]\nversions = [0, 3, 5]\n'


def test_the_frozen_file_keeps_its_meaning():
    scheme = read_scheme(FROZEN)
    assert (scheme.name, scheme.about) == ("Frozen_1", "50% more // not a comment # nor this")
    assert (scheme.signalling, scheme.rate, scheme.counter) == ("new-data", "payload", "cfn")
    assert (scheme.indicator_bits, scheme.synchronous) == (2, True)
    v = Version
    assert [(b.modulation, b.edge, b.versions) for b in scheme.bands] == [
        ("bpsk", 0, ((v(1, 0, 2),), (v(0, 1, 2),))),
        ("bpsk", Fraction(1, 3), ((v(1, 0, 4), v(1, 3, 4)), (v(0, 1, 2),))),
        ("qpsk", 0, ((v(1, 0, 4),), (v(0, 2, 4),), (v(1, 3, 4),))),
        ("qpsk", Fraction(3, 5), (tuple(v(1, r, 4) for r in range(4)), (v(0, 1, 2),))),
        ("16qam", 0, ((v(1, 0, 2, (2, -1)),), (v(0, 1, 2, (1, -2)),))),
        ("16qam", Fraction(9, 20), ((v(1, 0, 2, (-2, 1)),),)),
        ("64qam", 0, ((v(1, 1, 2, (3, -2, 1)),),)),
        ("64qam", 1, ((v(1, 0, 2, (3, -2, 1)),), (v(1, 0, 2, (3, -1, -2)),))),
    ]
    assert [scheme.bands[2].value(n) for n in range(7)] == [2, 0, 1, 1, 1, 1, 1]


@pytest.mark.parametrize(
    ("signalling", "values"),
    [("rsn", [0, 1, 2, 2, 2]), ("Pointer", [0, 1, 2, 1, 2]), ("new_data", [0, 1, 2, 0, 1])],
)
def test_the_signalling_implies_the_attempts(write, signalling, values):
    scheme = read_scheme(write(SMALLEST.replace("rsn", signalling)))
    assert [scheme.bands[0].value(n) for n in range(5)] == values
    assert (scheme.rate, scheme.counter, scheme.synchronous) == ("systematic", "ttin", False)


@pytest.mark.parametrize("scheme", SCHEMES.values(), ids=SCHEMES)
def test_a_file_can_say_what_any_built_in_scheme_says(write, scheme):
    keys = ("name", "signalling", "rate", "counter")
    lines = ["format = 1", *(f'{key} = "{getattr(scheme, key)}"' for key in keys)]
    lines += [f"indicator_bits = {scheme.indicator_bits}"]
    lines += [f"synchronous = {str(scheme.synchronous).lower()}"]
    for band in scheme.bands:
        cycles = [
            [
                f"{{s = {v.s}, r = {v.r}, r_max = {v.r_max},"
                f" constellation = {list(v.pairs(band.modulation))}}}"
                for v in cycle
            ]
            for cycle in band.versions
        ]
        lines += [f"[[{band.modulation.replace('bpsk', 'edch')}]]", f'from = "{band.edge}"']
        lines += [f"versions = {cycles}".replace("'", ""), f"attempts = {list(band.attempts)}"]
        lines += [f"repeat_from = {band.repeat_from}"]
    assert read_scheme(write("\n".join(lines))) == scheme


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(write, encoding, newline):
    saved = FROZEN.read_text().replace("\n", newline).encode(encoding)
    assert read_scheme(write(saved)) == read_scheme(FROZEN)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[[qpsk]]", "[[QPSK]]"),
        ("[[qpsk]]", "[qpsk]"),
        ("format", "FORMAT"),
        ("versions", "\n\tVersions"),
        ("[0, 3, 5]", "[0x0, 3, # the second\n 0b101,]\nrepeat-from = 2"),
    ],
)
def test_other_spellings(write, old, new):
    assert read_scheme(write(SMALLEST.replace(old, new))) == read_scheme(write(SMALLEST))


V, BAND = "[0, 3, 5]", "\n[[qpsk]]\n"
FAULTS = [
    ("format = 1", "", ": a scheme file must begin with format = 1"),
    ("format = 1", "novel = 1\nformat = 2", ": format 2 is newer than this release"),
    ("format = 1", "format = 0", ": there is no format 0"),
    ("format = 1", "format = true", ": format must be a whole number, not true"),
    ('name = "mine"', "", ": name is missing"),
    ("mine", "../a b", ": name: a scheme's name is up to 40 letters"),
    ("signalling", "signaling", ": unknown key 'signaling'; did you mean signalling?"),
    ('"rsn"', "rsn", ":3: 'signalling = rsn' is not TOML: write signalling = \"rsn\""),
    (
        '"rsn"',
        '"ndi"',
        ": signalling: unknown signalling 'ndi'; choose from new-data, pointer, rsn",
    ),
    (
        '"rsn"',
        '"rsn"\nindicator_bits = 1',
        ": indicator_bits: rsn signalling has no new-data indicator",
    ),
    (
        '"rsn"',
        '"new-data"\nindicator_bits = 3',
        ": indicator_bits: indicator_bits must be from 1 to 2",
    ),
    (
        '"rsn"',
        '"rsn"\nsynchronous = "no"',
        ": synchronous: synchronous must be true or false, not 'no'",
    ),
    ('"rsn"', '"rsn"\nsynchronous = True', "write synchronous = true"),
    ('"rsn"', '"rsn"\nNAME = "b"', ": name is given in two spellings"),
    ("[[qpsk]]", "[[qam16]]", ": unknown key 'qam16'; did you mean 16qam?"),
    ("[[qpsk]]", "", ": versions belongs to a band"),
    ("[[qpsk]]\nversions", "qpsk", ": qpsk: write [[qpsk]] on a line of its own"),
    (f"[[qpsk]]\nversions = {V}", "", ": there are no versions"),
    (f"versions = {V}", "", ": qpsk[0]: versions is missing"),
    (V, f'{V}\nrate = "payload"', ": qpsk[0]: rate is for the whole scheme"),
    (V, "[0, 3", ":5: 'versions = [0, 3' is not TOML: unclosed array"),
    (V, '"035"', ": qpsk[0].versions: versions must be a list"),
    (V, "[]", ": qpsk[0].versions: the number of versions must be from 1 to 8"),
    (V, "[\n0,\n8,\n]", ": qpsk[0].versions: Xrv must be from 0 to 7, not 8"),
    (V, "[0, true]", "a version must be a whole number or a table, not true"),
    (V, "[0, 1.5]", "a version must be a whole number or a table, not 1.5"),
    (V, "[0, [1, 2, 3]]", "a cycle over the frames has 1, 2, 4 or 8 versions, not 3"),
    (V, "[0, [[1]]]", "a version must be a whole number or a table, not a list"),
    (V, "[0, {s = true, r = 0}]", "s must be a whole number, not true"),
    (V, "[0, {s = 1}]", "a version needs both s and r"),
    (V, "[0, {s = 1, r = 4}]", "r must be from 0 to 3, not 4"),
    (V, "[0, {s = 1, r = 0, b = 1}]", "b must be from 0 to 0"),
    (V, "[0, {s = 1, r = 0, b = 0, constellation = [1]}]", "either b or constellation"),
    (V, "[0, {s = 1, r = 0, constellation = [1, 2]}]", "not its bits: 1 for qpsk, not 2"),
    (V, "[0, {s = 1, r = 0, constellation = [true]}]", "pair must be a whole number, not true"),
    (V, "[0, {s = 1, r = 0, r_mx = 2}]", "did you mean r_max?"),
    (V, f"{V}\nattempts = [0, 3]", ": qpsk[0].attempts: an attempt's value must be from 0 to 2"),
    (V, f"{V}\nattempts = [false]", ": qpsk[0].attempts: an attempt must be a whole number"),
    (V, f"{V}\nattempts = [0, 2]", ": qpsk[0]: an RSN counts up from 0"),
    (V, f"{V}\nrepeat_from = 3", ": qpsk[0].repeat_from: repeat_from must be from 0 to 2"),
    (V, f"{V}\nfrom = 0.5", ": qpsk[0]: the edges of the qpsk bands must start at 0"),
    (V, f"{V}{BAND}versions = {V}", ": qpsk[1]: from is missing"),
    (V, f"{V}{BAND}from = 1/2", ":7: 'from = 1/2' is not TOML: write from = \"1/2\""),
    (V, f"{V}{BAND}from = 0,5", ":7: 'from = 0,5' is not TOML"),
    (V, f"{V}{BAND}from = true\nversions = {V}", ": qpsk[1].from: from must be"),
    (V, f"{V}{BAND}from = nan\nversions = {V}", ": qpsk[1].from: a band's edge must be"),
    (V, f"{V}{BAND}from = 0.500000000000000001\nversions = {V}", ": qpsk[1].from: a band's edge"),
    (V, f"{V}{BAND}from = 0.5\nversions = [0, 1]", ": qpsk[1]: with an RSN, all bands"),
    (V, f"{V}{BAND}from = 1\nversions = {V}\n[[edch]]\nversions = [0, 1, 2]", "number of bands"),
    (V, "[" * 5000, "lists nest too deep"),
    (V, f"[0x{'f' * 5000}]", "a number is too long"),
    (V, f"[1e{'9' * 30}]", "a number is too long"),
    (V, V + " " * 2**23, "larger than the limit of 8 MiB"),
]


@pytest.mark.parametrize(("old", "new", "said"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_a_fault_is_named_with_its_place(write, old, new, said):
    path = write(SMALLEST.replace(old, new))
    with pytest.raises(HarqError) as caught:
        read_scheme(path)
    (line,) = str(caught.value).splitlines()
    assert line.startswith(f"{path}{said}" if said.startswith(":") else f"{path}:")
    assert said in line


def test_a_name_comes_before_a_file(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "core", "other":
        write(SMALLEST, name)
    assert find_scheme("MIMO_rsn") is SCHEMES["mimo-rsn"]
    assert find_scheme("core") is SCHEMES["core"]
    assert find_scheme("./core").name == find_scheme("other").name == "mine"
    with pytest.raises(HarqError, match=r"unknown scheme 'cor'; choose from full-ir.*scheme file"):
        find_scheme("cor")
    with pytest.raises(HarqError, match=r"cannot read gone\.toml"):
        find_scheme("gone.toml")


def test_the_example_is_a_new_scheme():
    scheme = find_scheme(EXAMPLE)
    assert [band.edge for band in scheme.bands] == [0, Fraction(2, 3), 0, Fraction(11, 20)]
    assert not set(scheme.bands) & {band for each in SCHEMES.values() for band in each.bands}
