"""Whatever a simulator complains of fails the case, and nothing else that a design prints does."""

import re
from xml.etree import ElementTree

import pytest

import harq_sim
from harq_golden import HarqError
from harq_sim.backends.simulators import running

# What the design does on a beat with b = 2, and what the failure then says.
FAULTS = {
    "error": ('$error("overflow at %0d", b);', r"core_mapper.v:\d+: overflow at 2$"),
    "error in mid-line": ('$write("x"); $error("one\\ntwo%c", 7);', r"\d: one two\\x07$"),
    "long error": ('$error("long %0100000d", 1);', r"core_mapper.v:\d+: long"),
    "fatal": ('$fatal(1, "no more");', r"\$fatal at core_mapper.v:\d+: no more$"),
    "assertion": ("assert (b != 2);", r"failed assertion at core_mapper.v:\d+"),
    "stop": ('$display("giving up"); $stop;', r"giving up / .*core_mapper.v:\d+.*\$stop"),
    "finish": ('$display("enough"); $finish;', r"enough / .*core_mapper.v:\d+.*\$finish"),
    "silent finish": ("$finish(0);", r"ended early.*\$finish"),
    "unlisted data": ('$readmemb("data/rom.txt", rom);', r"cannot open data/rom.txt; list it"),
    "bad data": ('$readmemb("../dut.toml", rom);', r"dut.toml.*(character|syntax)"),
    "loop": ("while (b == 2) spin = spin + $random;", "simulated time stands still"),
    "error after a flood": ('repeat (2000) $write("%09000d", 1); $error("late");', r"\d: late$"),
}
HARMLESS = {
    "chatter": '$warning("error"); $info("ERROR: a.v:1: x"); $display("%%Error: a.v:1: error");'
    '$display("ERROR: a.v:1: fatal"); $write("%c%c%c", 8\'hb5, 0, 27);',
    "flood": 'repeat (100) $write("%09000d", 1);',
}
ACTS = {name: act for name, (act, _) in FAULTS.items()} | HARMLESS
OTHERS = ("concurrent", "initial", "unreset")
MODES = (*ACTS, *OTHERS)
ON_BOTH_RUNNERS = ("error", "finish", "unlisted data", "chatter")


def runs(names):
    """The runners share the code that reads a simulator's output."""
    return [(n, "player") for n in names] + [(n, "pyuvm") for n in names if n in ON_BOTH_RUNNERS]


@pytest.fixture(scope="session")
def moody(new_mapper, tmp_path_factory):
    """One build serves every test: it reads its mode from a file as it starts."""
    mapper = new_mapper(tmp_path_factory.mktemp("moody"))
    file = mapper.folder / "mode.hex"
    concurrent, initial, unreset = map(MODES.index, OTHERS)
    acts = "\n".join(f"{number}: begin {act} end" for number, act in enumerate(ACTS.values()))
    mapper.add(f"""
      reg [7:0] mode [0:0], rom [0:1];
      reg [63:0] spin = 0;
      reg forgotten, odd;
      initial begin
        $readmemh("{file}", mode);
        assert (mode[0] != {initial});
      end
      always @(posedge aclk) if (mode[0] == {unreset} && m_tvalid) assert (!forgotten);
      always @* if (aresetn) assert (!(cfg_ready && s_tready));
      reg [7:0] state;
      always @(posedge aclk) if (!aresetn) state <= 0;
      always @* unique case (state) 0: odd = 0; 1: odd = 1; endcase
      always @(posedge aclk) if (s_tvalid && s_tready && b == 2) case (mode[0]) {acts} endcase
      `ifdef VERILATOR
        assert property (@(posedge aclk) mode[0] == {concurrent} && m_tvalid |-> b != 2)
          else $error("b is two");
      `endif""")

    def run(mode, *arguments, **options):
        file.write_text(f"{MODES.index(mode):x}\n")
        return mapper.run(*arguments, **options)

    return run


@pytest.mark.parametrize(("fault", "runner"), runs(FAULTS))
def test_a_complaint_fails_the_case_in_the_designs_words(
    moody, simulator, fault, runner, monkeypatch
):
    if fault == "loop":
        monkeypatch.setattr(running, "FROZEN_SECONDS", 0.5)
    failure = moody(fault, simulator, runner).failure
    assert re.match(f"stage symbols: .*({FAULTS[fault][1]})", failure)
    assert failure.isprintable() and len(failure) < 1000


@pytest.mark.parametrize(("mode", "runner"), runs(("chatter", "flood")))
def test_anything_else_that_it_prints_is_survived(moody, simulator, mode, runner):
    case = moody(mode, simulator, runner)
    log = (case.folder / running.LOG).read_bytes()
    assert case.failure is None
    assert (b"\xb5" in log) if mode == "chatter" else (2**24 < len(log) < 2**25)


def test_an_assertion_at_the_start_counts(moody, simulator):
    assert "failed assertion" in moody("initial", simulator).failure


def test_verilator_checks_a_concurrent_assertion(moody, verilator):
    assert moody("concurrent", "verilator").failure.endswith("b is two")


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_icarus_refuses_an_assertion_that_it_cannot_check(mapper, simulator):
    mapper.add("assert property (@(posedge aclk) b != 2);")
    with pytest.raises(HarqError, match=r"core_mapper.v:\d+: .*assertion.*--sim verilator"):
        mapper.read(simulator)


def test_each_case_powers_up_in_a_state_of_its_own(moody, verilator):
    def failed(number, runner="player"):
        return bool(moody("unreset", "verilator", runner, name=f"case{number}").failure)

    outcomes = [failed(number) for number in range(12)]
    assert set(outcomes) == {True, False}
    assert [failed(outcomes.index(each)) for each in (True, False)] == [True, False]
    assert any(failed(number, "pyuvm") for number in range(12))


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_a_slow_design_is_not_taken_for_a_loop(mapper, simulator, monkeypatch):
    mapper.add("integer spin = 0; always @(posedge aclk) repeat (5000) spin = spin + 1;")
    monkeypatch.setattr(running, "FROZEN_SECONDS", 0.7)
    assert mapper.run(simulator).failure is None


@pytest.mark.parametrize("simulator", ["icarus"], indirect=True)
def test_a_loop_stops_the_regression_and_any_message_makes_valid_xml(mapper, simulator, harq):
    # The workers are processes of their own, so the design says this in the watchdog's place.
    mapper.add(f'initial $error("{running.FROZEN} %c%c <&>", 1, 8\'hff);')
    report = harq_sim.regress(simulator, dut=mapper.dut, out=mapper.folder, workers=1)
    assert (len(report.cases), bool(report.not_run), report.ok) == (1, True, False)
    (failure,) = ElementTree.parse(mapper.folder / "icarus" / "junit.xml").iter("failure")
    assert failure.get("message").endswith(r"\x01\xff <&>")
