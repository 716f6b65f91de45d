import os
from pathlib import Path

from stsp.system.disk import Store


def test_the_least_recently_used_entry_goes_first(tmp_path):
    store = Store(tmp_path, megabytes=1)
    for age, name in enumerate(("used", "unused")):
        store.put(name, bytes(400_000))
        os.utime(tmp_path / name, (age, age))
    store.get("used")
    store.put("new", bytes(400_000))
    assert {path.name for path in tmp_path.iterdir()} == {"used", "new"}


def test_a_failed_write_leaves_the_old_entry_and_no_part(tmp_path, monkeypatch):
    def disk_full(*_):
        raise OSError

    store = Store(tmp_path, megabytes=1)
    store.put("entry", b"old")
    monkeypatch.setattr(Path, "replace", disk_full)
    assert not store.put("entry", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
