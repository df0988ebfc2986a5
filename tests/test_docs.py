"""Runs every example of the README and the manual, and checks their links."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import netdecomp as nd

ROOT = Path(__file__).resolve().parents[1]
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]
each_page = pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])


def blocks(page):
    """(language, code, first line) of each fenced block."""
    text = page.read_text(encoding="utf-8")
    for match in re.finditer(r"^```(\w*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        yield match[1], match[2], text.count("\n", 0, match.start(2))


def commands(code):
    lines = code.replace("\\\n", " ").splitlines()
    return [line for line in lines if re.search(r"(^|\| )(netdecomp|mpiexec) ", line)]


def examples(page):
    return [b for b in blocks(page) if b[0] == "python" or (b[0] == "sh" and commands(b[1]))]


@pytest.mark.parametrize("page", [p for p in PAGES if examples(p)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("MPLBACKEND", "agg")
    np.savetxt("mesh.txt", nd.generators.grid(30, 30).edges(), fmt="%d")
    shutil.copytree(ROOT / "examples", "examples")
    names = {"__name__": "example"}
    for language, code, line in examples(page):
        if language == "python":
            exec(compile("\n" * line + code, page, "exec"), names)
            continue
        for command in commands(code):
            run = subprocess.run(command, shell=True, capture_output=True, text=True, timeout=600)
            assert run.returncode == 0, f"{shlex.quote(command)}\n{run.stdout}{run.stderr}"


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_example_files_run(script, tmp_path):
    run = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0 and run.stdout, run.stderr


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_index_and_the_site_list_every_page():
    pages = {page.relative_to(ROOT / "docs").as_posix() for page in MANUAL}
    for listing in ("docs/index.md", "mkdocs.yml"):
        text = (ROOT / listing).read_text(encoding="utf-8")
        assert set(re.findall(r"[\w/-]+\.md", text)) | {"index.md"} == pages


def test_the_architecture_has_the_floors_that_are_enforced():
    text = (ROOT / "docs/reference/architecture.md").read_text(encoding="utf-8")
    contract = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    floors = re.findall(r"^\| (`.*?`) \|", text.split("## The engines")[0], re.MULTILINE)
    names = [" | ".join(re.findall(r"`(\w+)", floor)) for floor in floors]
    assert names == contract["tool"]["importlinter"]["contracts"][0]["layers"]
    for path in re.findall(r"`([\w/]+(?:/|\.pyi?))`", text):
        assert (ROOT / "src/netdecomp" / path).exists() or (ROOT / path).exists(), path


def test_the_api_page_has_every_public_name():
    text = (ROOT / "docs/reference/api.md").read_text(encoding="utf-8")
    assert [name for name in nd.__all__ if not re.search(rf"`{name}\b", text)] == []
    assert all(getattr(nd, name).__doc__ for name in nd.__all__)


def test_the_table_of_theorems_names_code_and_tests_that_exist():
    text = (ROOT / "docs/reference/paper.md").read_text(encoding="utf-8")
    places = re.findall(r"`([\w/]+\.py)(?:::(\w+))?`", text)
    assert len(places) > 50
    for path, name in places:
        source = (ROOT / ("" if path.startswith("tests/") else "src/netdecomp") / path).read_text()
        assert not name or re.search(rf"(def|class) {name}\b", source), f"{path}::{name}"
