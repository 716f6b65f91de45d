"""The `stsp` command."""

import os
import sys
import threading

from stsp.core.errors import InputError


def main() -> None:
    from stsp.cli.commands import app

    status, fault = 0, ""
    try:
        app(prog_name="stsp")
    except SystemExit as end:
        status = end.code if isinstance(end.code, int) else int(end.code is not None)
    except InputError as error:
        fault = str(error)
    except MemoryError:
        # Printed below, once the traceback has let go of the memory.
        fault = "There is not enough memory for this input."
    if fault:
        print(f"Error: {fault}", file=sys.stderr)
        status = 2
    if any(thread.name == "stsp-solve" for thread in threading.enumerate()):
        # A solver that has overrun is still in native code, where a normal exit would crash.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)
