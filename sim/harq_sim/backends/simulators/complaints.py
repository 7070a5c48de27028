"""Reading a simulator's output for what went wrong, whichever bytes the design has printed."""

import re

from harq_golden import HarqError

USER_FOLDER = "user"
"""Where the compilers find the user's files."""

_LONGEST_MESSAGE = 400

# Icarus carries on after these. It indents the line under a message by the length of its
# severity, which tells ERROR and FATAL from WARNING and INFO, whatever the message says.
_ICARUS_ERROR_END = rb"\n {7}Time: \d+ +Scope: "
_ICARUS_BAD_DATA = rb"ERROR: (?P<place>[^:\n]+:\d+): (?P<text>\$readmem[bh](?:\(|: ).*)\n"
_VERILATOR_NO_DATA = rb"%Warning: (?P<file>.{0,1024}?)(?::0)?: \$readmem file not found"
ALARMS = tuple(map(re.compile, (_ICARUS_ERROR_END, _ICARUS_BAD_DATA, _VERILATOR_NO_DATA)))
"""Output that fails a run, although the simulator would go on and exit with 0."""

_NO_DATA = "$readmem cannot open {file}; list it under `files`, and read it by its bare name"
_ERROR = "$error or failed assertion at {place}: {text}"
_FATAL = "$fatal at {place}: {text}"
_TEXT = rb"(?P<text>(?s:(?!(?:ERROR|FATAL): [^:\n]+:\d+: ).)*?)"
_PLACE = rb"(?P<place>[^:\n]+:\d+): "
_FAILED = rb"Assertion failed in [^\s:]+:?" + _TEXT + rb"\n%Error: [^\n]*Verilog \$stop"
_GHDL_PLACE = rb"(?:[^\n]*/)?(?P<place>[^:/\n]+:\d+)"
_EXPLANATIONS = {
    rb"\$readmem[bh]: Unable to open (?P<file>.*) for reading": _NO_DATA,
    _VERILATOR_NO_DATA: _NO_DATA,
    _ICARUS_BAD_DATA: "{place}: {text}",
    rb"ERROR: " + _PLACE + _TEXT + _ICARUS_ERROR_END: _ERROR,
    rb"FATAL: " + _PLACE + _TEXT + _ICARUS_ERROR_END: _FATAL,
    rb"%Error: " + _PLACE + _FAILED: _ERROR,
    rb"%Fatal: " + _PLACE + _FAILED: _FATAL,
    rb"(?m)^"
    + _GHDL_PLACE
    + rb":\d+:@\w+:\((?P<kind>[\w ]+ (?:error|failure))\): (?P<text>.*)\n": (
        "{kind} at {place}: {text}"
    ),
    rb"(?m)^\S*ghdl[\w-]*:error: (?P<text>.*?) at " + _GHDL_PLACE + rb"\n": "{text} at {place}",
    rb"(?m)^\S*ghdl[\w-]*:error: (?P<text>.*)\n": "{text}",
    rb"simulation stopped @(?P<time>\w+) by --stop-delta": (
        "signals never settle at {time}: a loop has no delay"
    ),
}
# A record of cocotb's, with the lines that continue it; and what Verilator says as it ends.
_NOT_THE_DESIGNS = re.compile(
    rb"(?m)[-.\d]{4,20}ns [A-Z]{4,} .*(\n {20}.*)*|^Aborting\.\.\.$|^- :0: Verilog \$finish$"
)


class Complaint(HarqError):
    """A simulation has failed by the simulator's own account. The message is one line."""


def explained(output: bytes) -> str:
    """The first complaint in the output of a run that failed, or else how it ended."""
    found = [(re.search(pattern, output), form) for pattern, form in _EXPLANATIONS.items()]
    matches = [(match, form) for match, form in found if match]
    if not matches:
        lines = filter(bytes.strip, _NOT_THE_DESIGNS.sub(b"", output).splitlines())
        words = " / ".join(map(shown, list(lines)[-2:])) or "nothing, as $finish(0) does"
        return f"the simulation ended early, and last printed: {words}"
    match, form = min(matches, key=lambda each: each[0].end())
    parts = {name: shown(part) for name, part in match.groupdict().items()}
    return form.format_map(parts).removesuffix(": ")


def printable(text: str) -> str:
    """Control characters, which would spoil a terminal or an XML file, become escapes."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def without_our_folder(text: str) -> str:
    return re.sub(rf"(?<![\w/.])(\./)?{USER_FOLDER}/", "", text)


def shown(printed: bytes) -> str:
    text = without_our_folder(b" ".join(printed.split()).decode("utf-8", "backslashreplace"))
    return printable(text[:_LONGEST_MESSAGE]) + "..." * (len(text) > _LONGEST_MESSAGE)
