"""Reads a tutorial as its reader does: the files to save, the commands to type, and what appears.

A file is a code block after "as `NAME`:". A command is a line of a `console` block that begins
with `$`. The lines below it are its output, in which `...` stands for anything.
"""

import re
import shlex
from typing import NamedTuple

from helpers import ROOT

FOLDER = ROOT / "docs" / "tutorials"
PAGES = {page.stem: page for page in [*FOLDER.glob("*.md"), ROOT / "docs" / "python.md"]}
FILE = re.compile(r"as `(\w+\.\w+)`:\n\n```\w+\n(.*?)```", re.S)
CONSOLE = re.compile(r"```console\n(.*?)```", re.S)
NUMBER = re.compile(r"-?\d+(\.\d+)?(e-\d+)?")
WITHOUT_ROS = "simulate", "check", "paper"


class Command(NamedTuple):
    words: list[str]
    shown: list[str]

    @property
    def job(self):
        """The subcommand of eso-consensus, or else the program."""
        return self.words[1] if self.words[0] == "eso-consensus" else self.words[0]

    @property
    def arguments(self):
        return self.words[1:]

    def check(self, printed, exact_numbers=False):
        """Each line that is shown must have been printed, in that order."""
        remaining = (_plain(line, exact_numbers) for line in printed.splitlines())
        for line in self.shown:
            pattern = ".*".join(map(re.escape, _plain(line, exact_numbers).split("...")))
            found = any(re.fullmatch(pattern, candidate) for candidate in remaining)
            assert found, f"{shlex.join(self.words)} did not print {line!r}, but:\n{printed}"


def _plain(line, exact_numbers):
    line = " ".join(line.split())
    return line if exact_numbers else NUMBER.sub("0", line)


def text_of(name):
    return PAGES[name].read_text(encoding="utf-8")


def save_files(name, folder):
    for file, content in FILE.findall(text_of(name)):
        (folder / file).write_text(content, encoding="utf-8")


def commands(name):
    found = []
    for block in CONSOLE.findall(text_of(name)):
        for line in block.splitlines():
            if line.startswith("$ "):
                found.append(Command(shlex.split(line[2:], comments=True), []))
            elif line.strip() not in ("", "..."):
                found[-1].shown.append(line)
    return found


def command(name, job):
    """The first of a tutorial's commands with this job."""
    return next(found for found in commands(name) if found.job == job)
