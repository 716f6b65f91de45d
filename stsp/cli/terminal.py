"""Output for a person. Users' text is never read as markup or as control codes."""

import contextlib
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from stsp.core.errors import InputError


def clean(text: str) -> str:
    return "".join(char if char.isprintable() or char == "\n" else " " for char in text)


def say(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(clean(text).encode(encoding, errors="replace").decode(encoding))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {clean(warning)}", file=sys.stderr)


def write(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"“{path}” cannot be written: {error.strerror}.") from None


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    shown = Table(*headings, box=None, pad_edge=False)
    for row in rows:
        shown.add_row(*(Text(clean(cell)) for cell in row))
    console = Console(width=160)
    with console.capture() as captured:
        console.print(shown)
    encoding = sys.stdout.encoding or "utf-8"
    print(captured.get().encode(encoding, errors="replace").decode(encoding), end="")


@contextlib.contextmanager
def progress(*, quiet: bool) -> Iterator[Callable[[str], None]]:
    """A line on standard error that rewrites itself on a terminal, and is logged elsewhere."""
    if quiet:
        yield lambda text: None
    elif sys.stderr.isatty():
        from rich.console import Console

        with Console(stderr=True).status("Working") as status:
            yield status.update
    else:
        yield lambda text: print(text, file=sys.stderr)
