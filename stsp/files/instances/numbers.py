"""Numbers in an instance file. No more are parsed than the file says that it has."""

import re

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.errors import InputError
from stsp.core.graph import LARGEST_NUMBER
from stsp.system.reading.text import excerpt
from stsp.system.settings import settings


def read_numbers(text: str, count: int, where: str) -> Floats:
    """Exactly `count` numbers, however they are spread over lines."""
    words = text.split(maxsplit=count)
    values = _values(words[:count], where)
    if len(words) < count:
        raise InputError(
            f"{where} has {len(words):,} numbers, and needs {count:,}. The file may be cut short."
        )
    if len(words) > count:
        raise InputError(
            f"{where} needs {count:,} numbers, but goes on with “{excerpt(words[-1].strip())}”."
        )
    return values


def read_amount(text: str, where: str) -> float:
    amount = float(read_numbers(text, 1, where)[0])
    if amount < 0:
        raise InputError(f"{where} is {amount:g}. It must be 0 or more.")
    return amount


def read_count(text: str, where: str) -> int:
    if not re.fullmatch(r"0*[1-9][0-9]{0,17}", text):
        raise InputError(f"{where} is “{excerpt(text)}”. It must be a whole number, 1 or more.")
    return int(text)


def require_few_nodes(count: int) -> None:
    """Checked before any matrix is made."""
    if count > (limit := settings().max_instance_nodes):
        raise InputError(
            f"it has {count:,} nodes. The limit for a complete graph is {limit:,} "
            "(STSP_MAX_INSTANCE_NODES)."
        )


def _values(words: list[str], where: str) -> Floats:
    values = np.fromiter(map(_value, words), dtype=np.float64, count=len(words))
    # Some files fill a matrix's diagonal with the largest integer, so the range is checked on use.
    if (bad := np.flatnonzero(~(np.abs(values) <= LARGEST_NUMBER**2))).size:
        raise InputError(f"{where} holds “{excerpt(words[bad[0]])}”, which is not a usable number.")
    return values


def _value(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan
