"""Each page's examples run in order, in one empty folder. `<!-- not run -->` above a block leaves it out."""

import ast
import shlex
import warnings
from pathlib import Path

import pytest

from oloid import OloidWarning
from project.manual import PAGES, blocks
from support import run_cli


def oloid_commands(block):
    lines = block.text.replace("\\\n", " ").splitlines() if block.language == "sh" else []
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("oloid ")]


def has_examples(page):
    return any(block.language == "python" or oloid_commands(block) for block in blocks(page))


def run(block, page, namespace):
    if block.file_name:
        Path(block.file_name).write_text(block.text, encoding="utf-8")
    elif block.language == "python":
        exec(compile("\n" * (block.line - 1) + block.text, str(page), "exec"), namespace)
    for arguments in oloid_commands(block):
        outcome = run_cli(*arguments)
        assert outcome.status == 0, f"{page.name}:{block.line}: {shlex.join(arguments)}\n{outcome.err}"


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if page.name == "importing.md":  # an import tells in warnings what it has assumed
        warnings.simplefilter("ignore", OloidWarning)
    namespace = {"__name__": "example"}
    for block in blocks(page):
        if block.remark != "not run":
            run(block, page, namespace)


def test_examples_that_are_not_run_still_parse():
    for page in PAGES:
        for block in (block for block in blocks(page) if block.remark == "not run"):
            if block.language == "python":
                ast.parse(block.text, str(page))
            for arguments in oloid_commands(block):
                # An unknown command or flag is refused before --help is obeyed.
                outcome = run_cli(*arguments, "--help")
                assert outcome.status == 0, f"{page.name}:{block.line}\n{outcome.err}"
