import os
import tempfile
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session", autouse=True)
def _own_folders_and_no_public_services():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["STSP_CACHE_DIR"] = str(Path(folder, "cache"))
        os.environ["STSP_PLANS_DIR"] = str(Path(folder, "plans"))
        # Not URLs: a test that forgets its own server fails without opening a socket.
        os.environ["STSP_OVERPASS_URL"] = os.environ["STSP_NOMINATIM_URL"] = "unset"
        yield


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the outside data in ../shared is absent")
    return SHARED
