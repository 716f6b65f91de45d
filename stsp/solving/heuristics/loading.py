"""Loading the compiled kernels. Run as a module, this compiles those named, or else all."""

import contextlib
import subprocess
import sys
import threading
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from filelock import FileLock

from stsp.system.compiled_code import code_folder, is_compiled
from stsp.system.settings import settings

# Each module has an `ENTRY`, which is its kernel, and a `load` that calls it once.
KERNELS = ("chained", "ruin", "assembly", "pricing", "fleet_ruin")


def load_kernel(name: str, give_up: Callable[[], bool] = lambda: False) -> bool:
    """Returns whether it is ready.

    Compiling takes seconds. In a process of its own it holds up no thread, and its work is kept
    even if this solve ends first.
    """
    module = import_module(f"{__package__}.{name}")
    source = Path(module.ENTRY.py_func.__code__.co_filename)
    if not module.ENTRY.signatures and code_folder() and not is_compiled(source):
        compiler = _start_compiler(name)
        while compiler.is_alive():
            if give_up():
                return False
            compiler.join(0.05)
    module.load()
    return True


def compile_ahead() -> None:
    """Have all that is missing compiled, without loading Numba into this process."""
    if code_folder() and not all(map(is_compiled, Path(__file__).parent.glob("*kernels.py"))):
        _start_compiler()


def _start_compiler(*names: str) -> threading.Thread:
    """Returns a thread that ends when the compiler does."""
    command = [sys.executable, "-m", f"{__package__}.loading", *names]
    nowhere = subprocess.DEVNULL
    compiler = subprocess.Popen(
        command, cwd=Path(__file__).parents[3], stdin=nowhere, stdout=nowhere, stderr=nowhere
    )
    (reaper := threading.Thread(target=compiler.wait, daemon=True)).start()
    return reaper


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
    if not sys.argv[1:]:
        import_module("stsp.solving.paths.dijkstra").compile_path_trees()
