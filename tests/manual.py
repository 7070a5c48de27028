"""The examples in the pages of a manual, today's or a release's, and ways to run them."""

import doctest
import re
import shlex

import typer

from harq_sim.cli.app import app

COMMANDS = typer.main.get_command(app).commands


class Manual:
    def __init__(self, *pages):
        self.pages = {page.name: page.read_text("utf-8") for page in sorted(pages)}

    def blocks(self, page, language):
        fenced = re.findall(r"(?ms)^```(\w*)\n(.*?)^```$", self.pages[page])
        return [text for kind, text in fenced if kind == language]

    def pages_with(self, language):
        return [page for page in self.pages if self.blocks(page, language)]

    def harq_lines(self, language):
        """Those that a script gives to `harq`, up to a pipe, a redirection or a comment."""
        text = "".join(block for page in self.pages for block in self.blocks(page, language))
        return re.findall(r"(?m)^harq (.*?)(?: +[#>] .*| \| [^-].*)?$", text.replace("\\\n", ""))

    def run_python_session(self, page):
        text = "\n".join(self.blocks(page, "pycon"))
        examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
        failed, attempted = doctest.DocTestRunner().run(examples)
        assert attempted
        assert not failed

    def run_shell_session(self, page, shell):
        text = "".join(self.blocks(page, "console"))
        examples = re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n)*)", text)
        assert examples
        for command, printed in examples:
            done = shell(command, check=False)
            assert (done.stdout, done.stderr) == (printed, "")


def parse(line):
    """For the commands that take minutes to run, or need a board."""
    name, *arguments = shlex.split(line)
    COMMANDS[name].make_context(name, arguments)
