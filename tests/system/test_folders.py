import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import stsp
from stsp.system.folders import writable_or_temporary

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="homes and modes are POSIX's")

PROGRAM = """
import json, sys, tempfile
tempfile.tempdir = sys.argv[1]
from stsp.solving.heuristics import chained
from stsp.solving.paths import dijkstra
from stsp.system.disk import Store
from stsp.system.settings import settings

folders = settings().cache_dir, settings().plans_dir
kept = [Store(folder, 1).put("entry", b"") for folder in folders]
print(json.dumps([kept, [one.stats.cache_path for one in (chained.ENTRY, dijkstra._grow)]]))
"""


def test_a_read_only_install_with_no_home(tmp_path):
    # Modes do not bind root, so a file stands wherever a folder would be made.
    package, blocked = tmp_path / "stsp", tmp_path / "blocked"
    shutil.copytree(Path(stsp.__file__).parent, package, ignore=lambda *_: ["__pycache__"])
    for file in (blocked, *(one.with_name("__pycache__") for one in package.rglob("__init__.py"))):
        file.touch()

    def run(temporary):
        command = [sys.executable, "-c", PROGRAM, temporary]
        environment = {"HOME": str(blocked / "home")}
        return json.loads(subprocess.check_output(command, cwd=tmp_path, env=environment))

    kept, caches = run(tmp_path)
    assert kept == [True, True]
    assert all(Path(cache).is_relative_to(tmp_path / f"stsp-{os.getuid()}") for cache in caches)
    assert run(blocked) == [[False, False], [None, None]]


@pytest.mark.parametrize("planted", ["open folder", "link"])
def test_a_temporary_folder_that_others_could_fill_is_not_used(tmp_path, monkeypatch, planted):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    own, unwritable = tmp_path / f"stsp-{os.getuid()}", tmp_path / "file" / "cache"
    unwritable.parent.touch()
    if planted == "link":
        own.symlink_to(tmp_path)
    else:
        own.mkdir()
        own.chmod(0o777)
    assert writable_or_temporary(unwritable, "cache") == unwritable
