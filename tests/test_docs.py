"""The examples in the README and the manual, and the layout that the manual describes.

A page's blocks run in order in one empty folder. In a console block, `$ cat NAME` makes that file.
"""

import ast
import doctest
import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FLAGS = doctest.ELLIPSIS


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, cli):
    text, names, problems = page.read_text(encoding="utf-8"), {"__name__": "__main__"}, []
    for kind, block in re.findall(r"^```(pycon|console)\n(.*?)^```", text, re.S | re.M):
        if kind == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            doctest.DocTestRunner(optionflags=FLAGS).run(
                example, out=problems.append, clear_globs=False
            )
            names = example.globs
            continue
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            program, *words = shlex.split(command)
            if program == "cat":
                Path(words[0]).write_text(shown, encoding="utf-8")
                continue
            status, out, err = cli(*words)
            if status != ("MISMATCH" in out) or not doctest.OutputChecker().check_output(
                shown, out, FLAGS
            ):
                problems.append(f"$ {command}\n{out}{err}")
    for link in re.findall(r"\]\(([\w./]+)(?:#[\w-]+)?\)", text):
        if not (page.parent / link).exists():
            problems.append(f"no such file: {link}")
    assert not problems, "\n".join(problems)


def test_imports_run_down_the_table():
    text = (ROOT / "docs/development.md").read_text(encoding="utf-8")
    rows = [
        re.findall(r"`(\w+)(?:/|\.py)`", line.split("|")[1])
        for line in text.splitlines()
        if line.startswith("| `")
    ]
    level = {name: depth for depth, names in enumerate(rows) for name in names}
    for path in (ROOT / "exactzono").rglob("*.py"):
        own = level.get(path.relative_to(ROOT / "exactzono").parts[0].removesuffix(".py"), -1)
        assert own >= 0 or path.name.startswith("__"), f"{path.name} is not in the table"
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("exactzono"):
                for name in node.module.split(".")[1:2] or [alias.name for alias in node.names]:
                    assert level[name] >= own, f"{path.name} imports {name}"
