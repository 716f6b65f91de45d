"""The networks that come with the package."""

from functools import cache

from stsp.streets.network import Network
from stsp.streets.packed import unpack
from stsp.system.settings import DATA_DIR

SAMPLES = {
    "helsinki": "Central Helsinki",
    "helsinki-walk": "Central Helsinki, on foot",
    "manhattan": "Manhattan",
}
# The streets that these names meant in format 1, which its scenarios keep.
FORMAT_1_SAMPLES = {"helsinki": "helsinki-1", "helsinki-walk": "helsinki-walk-1"}
PACKAGED = (*SAMPLES, *FORMAT_1_SAMPLES.values())


@cache
def sample(name: str) -> Network:
    return unpack((DATA_DIR / "networks" / f"{name}.zip").read_bytes())
