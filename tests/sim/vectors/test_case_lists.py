import pytest

from harq_golden import Format, HarqError, Version
from harq_sim.vectors.generation import read_cases

CSV = """name,modulation,codes,tb_size,n_ir,xrv,esn0
first,qpsk,5,3202,9600,0 2,1.5
"second, too",16qam,1,100,,6,
"""
TOML = """[[case]]
name = "first"
modulation = "qpsk"
codes = 5
tb_size = 3202
n_ir = 9600
xrv = [0, 2]
esn0 = 1.5
[[case]]
name = "second, too"
modulation = "16qam"
codes = 1
tb_size = 100
xrv = 6
"""
DUE = [
    ("first", Format(3202, "qpsk", 4800, 9600), (Version(1, 0, 4), Version(1, 1, 4)), 1.5),
    ("second, too", Format(100, "16qam", 1920), (Version(1, 0, 2, (2, -1)),), None),
]


def separated(mark):
    return CSV.replace(",", mark).replace(f"second{mark}", "second,")


def facts(path):
    return [(case.name, case.formats[0], case.versions, case.esn0) for case in read_cases(path)]


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.replace("\n", "\r\n").encode("utf-8-sig"),
        CSV.replace("\n", "\r"),
        separated("\t").encode("utf-16"),
        "sep=;\n" + separated(";").replace("1.5", "1,5").replace("0 2", "0,2"),
        separated(" , "),
        "Cases of März,,,\n\n".encode("cp1252") + CSV.replace("\n", ",,\n,,,\n").encode(),
        "# name, xrv\n" + CSV.replace("\n", " # a, b\n// it's 5\" long\n"),
        "# " + CSV,
        CSV.replace("tb_size,n_ir,xrv,esn0", "TB size,N-IR,Xrv,Es/N0").replace("16qam", "16 QAM"),
        CSV.replace("3202", "3.2020000e+03").replace("9600", "9_600").replace("100", "0x64"),
        CSV.replace("0 2", '"[0, 2]"'),
        CSV + CSV.splitlines()[0],
        CSV.replace("\n", ",Remarks\n").replace("1.5", "1.500"),
    ],
)
def test_a_csv_reads_the_same_however_it_was_saved(write, content):
    assert facts(write(content, "cases.csv")) == DUE


@pytest.mark.parametrize(
    "content",
    [
        TOML,
        ("format = 1\n" + TOML).replace("\n", "\r\n").encode("utf-16"),
        TOML.replace("tb_size", "TB-Size").replace("[0, 2]", '"0,2"').replace("case]", "cases]"),
    ],
)
def test_and_so_does_toml(write, content):
    assert facts(write(content, "cases.TOML")) == DUE


def test_files_are_found_beside_the_list(write):
    write("8d", "p.hex")
    write('format = 1\nname = "s"\nsignalling = "pointer"\n[[qpsk]]\nversions = [3, 5]', "s.toml")
    text = "modulation,codes,scheme,attempts,payload,payload_bit_order\nqpsk,1 2,s.toml,2,p.hex,lsb"
    (case,) = read_cases(write(text, "cases.csv"))
    assert (case.name, case.payload.tolist()) == ("case_1", [1, 0, 1, 1, 0, 0, 0, 1])
    assert [fmt.n_data for fmt in case.formats] == [960, 1920]
    assert [version.xrv("qpsk") for version in case.versions] == [3, 5]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", CSV.replace("n_ir", "n_irr"), ":1: unknown key 'n_irr'; did you mean n_ir"),
        ("a.csv", CSV.replace("esn0", "XRV"), ":1: xrv is given in two"),
        ("a.csv", CSV.replace("0 2", "0,2"), ":2: the 8 cells do not match"),
        ("a.csv", CSV.replace("9600,", ""), ":2: the 6 cells do not match"),
        ("a.csv", CSV.replace("3202", "3.202"), ":2: tb_size: the mark in '3.202' could be"),
        ("a.csv", CSV.replace("0 2", "0.2"), ":2: xrv: '0.2' is not a whole number"),
        ("a.csv", CSV.replace("100", "#N/A"), ":3: tb_size: '#N/A' is not a number"),
        ("a.csv", separated(";").replace("0 2", "2,0"), ":2: .* could be a decimal comma"),
        ("a.csv", CSV.replace(",6,", ",,"), ":3: the version is missing; give xrv or scheme"),
        ("a.csv", CSV.replace(",6,", ",8,"), ":3: Xrv must be from 0 to 7"),
        ("a.csv", CSV.replace('too"', "too"), ":3: check the quotes"),
        ("a.csv", CSV.replace("second, too", "FIRST"), ":3: .* share the folder first"),
        ("a.csv", CSV.partition("\n")[2], "has no header"),
        ("a.csv", CSV.partition("\n")[0], "holds 0 cases"),
        ("a.csv", "preset,xrv\n" + "hset4,0\n" * 1001, ":1002: more than the limit of 1000"),
        ("a.toml", TOML.replace("xrv = 6", "xrv = true"), r": case\[1\].xrv: xrv must be"),
        (
            "a.toml",
            TOML.replace("codes = 1", "codes = 16"),
            r": case\[1\]: codes must be from 1 to 15",
        ),
        ("a.toml", "seed = 1\n" + TOML, ": unknown key 'seed'"),
        ("a.toml", "seed = 1\nformat = 2\n", ": .* upgrade"),
        ("a.toml", "[case]\nxrv = 0", r": start each case with \[\[case"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_has_its_line_and_cause(write, name, content, cause):
    with pytest.raises(HarqError, match=cause):
        read_cases(write(content, name))
