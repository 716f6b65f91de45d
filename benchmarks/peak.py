"""The time and peak memory of some Python, in a fresh process with an empty cache, on Linux."""

import json
import os
import subprocess
import sys
import tempfile
from typing import NamedTuple

# The kernel's own high-water mark: sampling misses peaks, and `ru_maxrss` counts the parent's.
_PROGRAM = """
import json, re, sys, time
from stsp.core.errors import InputError
began, outcome = time.perf_counter(), ""
try:
    exec(sys.argv[1])
except InputError as error:
    outcome = f"refused: {error}"
kilobytes = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
print(json.dumps([time.perf_counter() - began, kilobytes * 1024 / 1e6, str(outcome)]))
"""


class Peak(NamedTuple):
    seconds: float
    megabytes: float
    # What the code left in its variable `outcome`.
    outcome: str

    def __str__(self) -> str:
        return f"{self.seconds:5.1f} s {self.megabytes:6.0f} MB  {self.outcome[:150]}"


def peak_of(code: str, **variables: str) -> Peak:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | variables | {"STSP_CACHE_DIR": cache}
        printed = subprocess.check_output(
            [sys.executable, "-P", "-c", _PROGRAM, code], env=environment
        )
    return Peak(*json.loads(printed))
