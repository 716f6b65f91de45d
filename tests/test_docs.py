"""The manual's examples run, and its tables match the code."""

import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import pytest

from stsp.formulations.registry import FORMULATIONS
from stsp.system.settings import Settings
from tests.streets.services import replaying

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
# A block may follow the name of the file that it stands for.
BLOCK = re.compile(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def text_of(page):
    return PAGES[page].read_text("utf-8")


@pytest.fixture
def _a_town_to_download(tmp_path, monkeypatch):
    (tmp_path / "stops.csv").write_text("name,lat,lon\nA,0.01,0.011\nB,0.012,0.012\n")
    with replaying() as services:
        monkeypatch.setenv("STSP_OVERPASS_URL", services.url)
        monkeypatch.setenv("STSP_NOMINATIM_URL", services.url)
        yield


@pytest.mark.usefixtures("_a_town_to_download")
@pytest.mark.parametrize("page", ["README.md", "files.md", "stops.md", "python.md", "teaching.md"])
def test_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "data" / "scenarios", tmp_path / "data" / "scenarios")
    commands = []
    for filename, language, code in BLOCK.findall(text_of(page)):
        if filename:
            (tmp_path / filename).write_text(code)
        elif language == "python":
            commands.append(["-c", code])
        elif language == "sh":
            commands += [["-m", *shlex.split(line)] for line in re.findall("^stsp .+", code, re.M)]
    assert commands
    for command in commands:
        done = subprocess.run([sys.executable, *command], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, (command, done.stderr)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        path = PAGES[page].parent / (target or page)
        assert path.exists(), target
        if anchor:
            titles = re.findall("^#+ (.+)", path.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_every_formulation_is_listed_with_its_problems():
    for name, entry in FORMULATIONS.items():
        assert f"| `{name}` | {', '.join(entry.problems)} |" in text_of("formulations.md")


def test_every_setting_is_listed_with_its_default():
    listed = dict(re.findall(r"\| `STSP_(\w+)` \| (.+?) \|", text_of("hosting.md")))
    defaults = {name.upper(): value for name, value in asdict(Settings()).items()}
    assert listed.keys() == defaults.keys()
    assert all(int(text) == defaults[name] for name, text in listed.items() if text.isdigit())
