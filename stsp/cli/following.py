"""What the commands that run a batch share."""

from typing import Any

from stsp.cli import terminal
from stsp.core.errors import InputError
from stsp.plan import figures
from stsp.plan.case import Case
from stsp.studies.batch import Batch


def shown(case: Case, value: float | None) -> str:
    return "-" if value is None else figures.objective(case, value)


def follow(batch: Batch[Any, Any], quiet: bool) -> None:
    """Wait for a batch. Whether Ctrl-C or a fault ends it, what it has is kept."""
    with terminal.progress(quiet=quiet) as show:
        done = -1
        try:
            while not batch.wait(0.2):
                if done != (done := len(batch.results)):
                    show(f"{done} of {batch.total} solved")
        except KeyboardInterrupt:
            batch.stop()
            batch.wait()
    if batch.error and not batch.results:
        raise InputError(batch.error)
    if batch.error:
        terminal.warn([batch.error])
