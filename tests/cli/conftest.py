import sys
from pathlib import Path

import pytest

from stsp.cli import main
from stsp.files.stops.stop_list import TEMPLATE
from tests.streets.conftest import services

__all__ = ["services"]


@pytest.fixture
def stsp(monkeypatch, capfd, tmp_path):
    """Runs the command, and returns its status, output and errors."""

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["stsp", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, *capfd.readouterr()

    def no_abrupt_exit(status):
        raise SystemExit(status)

    monkeypatch.setattr("os._exit", no_abrupt_exit)
    monkeypatch.chdir(tmp_path)
    Path("stops.csv").write_text(TEMPLATE)
    return command
