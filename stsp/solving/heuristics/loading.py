"""Loading the compiled kernels. Run as a module, this compiles those named, or else all."""

import contextlib
import subprocess
import sys
import threading
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from filelock import FileLock

from stsp.system.settings import settings

# Each module has an `ENTRY`, which is its kernel, and a `load` that calls it once.
KERNELS = ("chained", "ruin", "assembly", "pricing")


def load_kernel(name: str, give_up: Callable[[], bool] = lambda: False) -> bool:
    """Returns whether it is ready.

    Compiling takes seconds. In a process of its own it holds up no thread, and its work is kept
    even if this solve ends first.
    """
    module = import_module(f"{__package__}.{name}")
    if not module.ENTRY.signatures and not _is_cached(module.ENTRY):
        command = [sys.executable, "-m", f"{__package__}.loading", name]
        nowhere = subprocess.DEVNULL
        compiler = subprocess.Popen(
            command, cwd=Path(__file__).parents[3], stdin=nowhere, stdout=nowhere, stderr=nowhere
        )
        (reaper := threading.Thread(target=compiler.wait, daemon=True)).start()
        while reaper.is_alive():
            if give_up():
                return False
            reaper.join(0.05)
    module.load()
    return True


def _is_cached(kernel: Any) -> bool:
    source = Path(kernel.py_func.__code__.co_filename)
    indexes = Path(kernel.stats.cache_path).glob(f"{source.stem}.*.nbi")
    return any(index.stat().st_mtime >= source.stat().st_mtime for index in indexes)


def _compile(name: str) -> None:
    """Workers that start together wait for one of them to do it."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            settings().cache_dir.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(settings().cache_dir / f"{name}.lock", timeout=120))
        import_module(f"{__package__}.{name}").load()


if __name__ == "__main__":
    for kernel in sys.argv[1:] or KERNELS:
        _compile(kernel)
