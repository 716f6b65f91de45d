import pytest

from tests.streets.services import replaying


@pytest.fixture
def services(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    with replaying() as running:
        monkeypatch.setenv("STSP_OVERPASS_URL", running.url)
        monkeypatch.setenv("STSP_NOMINATIM_URL", running.url)
        monkeypatch.setenv("STSP_CACHE_DIR", str(tmp_path / "own"))
        monkeypatch.setenv("STSP_RETRY_PAUSE_SECONDS", "0.3")
        yield running
    assert not (tmp_path / "cache").exists()
