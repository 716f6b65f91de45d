"""Telling an instance's format by its content, and reading it as a plan."""

import re
from collections.abc import Callable

from stsp.core.errors import InputError
from stsp.core.graph import Graph
from stsp.files.instances.instance import Instance
from stsp.files.instances.sttsp import read_sttsp
from stsp.files.instances.time_windows import (
    CUSTOMER_HEADING,
    read_customer_table,
    read_matrix_with_windows,
)
from stsp.files.instances.tsplib import read_tsplib
from stsp.plan.scenario import Scenario
from stsp.system.reading.limits import check_size
from stsp.system.reading.text import decode_text
from stsp.system.settings import MEGABYTE, settings

FORMATS = (
    "a scenario (.json), TSPLIB (.tsp, .atsp), OPLib (.oplib), CVRPLIB (.vrp), Solomon and Dumas "
    "(.txt), and LKH's Steiner TSP (.sttsp)"
)
# Enough for any header.
_HEAD_BYTES = 20_000
# A matrix's entries are padded to 12 characters at most in the published files.
_BYTES_AN_ENTRY = 16
_FLAGS = re.MULTILINE | re.IGNORECASE
_COMMENT = re.compile(r"^[ \t]*+#.*+", re.MULTILINE)
_STEINER = re.compile(r"^[ \t]*+(TYPE[ \t]*+:[ \t]*+STTSP|REQUIRED_NODES_SECTION)", _FLAGS)
_TYPE = re.compile(r"^[ \t]*+TYPE[ \t]*+:", _FLAGS)
_READERS: tuple[tuple[re.Pattern[str], Callable[[str], Instance]], ...] = (
    (re.compile(r"^[ \t]*+(TYPE|DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*+:", _FLAGS), read_tsplib),
    (CUSTOMER_HEADING, read_customer_table),
    (re.compile(r"^[ \t]*+NUMBER[ \t]++CAPACITY", _FLAGS), read_customer_table),
    (re.compile(r"\A\s*+\d++[ \t]*+\n\s*+[\d.]++\s"), read_matrix_with_windows),
)


def is_json(data: bytes) -> bool:
    """Blank files too, for which the JSON reader has the words."""
    return decode_text(data[:_HEAD_BYTES]).lstrip()[:1] in "{["


def read_instance(data: bytes, filename: str) -> tuple[Scenario, Graph]:
    check_size(data, filename)
    head = _plain(data[:_HEAD_BYTES])
    reader = next((reader for sign, reader in _READERS if sign.search(head)), None)
    # This format's TYPE is optional.
    untyped = "EDGE_DATA_SECTION" in head.upper() and not _TYPE.search(head)
    if _STEINER.search(head) or untyped or (filename.lower().endswith(".sttsp") and not reader):
        return read_sttsp(data, filename)
    if reader is None:
        raise InputError(
            f"“{filename}” is in no format that opens as a plan. Those are {FORMATS}. A list of "
            "stops is imported onto streets instead."
        )
    try:
        _require_small(data)
        instance = reader(text := _plain(data))
        if text[-1].isdigit() and not text.endswith("-1"):
            instance.unused.append(
                "The file ends in the middle of a line. Check that its last number is whole."
            )
        return instance.scenario(), instance.graph(text)
    except InputError as error:
        raise InputError(f"“{filename}” cannot be opened: {error}") from None


def _plain(data: bytes) -> str:
    """With one kind of line end, and without comments or DOS's end mark."""
    text = decode_text(data).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    return _COMMENT.sub("", text)


def _require_small(data: bytes) -> None:
    nodes = settings().max_instance_nodes
    if len(data) > (limit := MEGABYTE + _BYTES_AN_ENTRY * nodes**2):
        raise InputError(
            f"it is larger than the {limit / MEGABYTE:,.0f} MB that a matrix of {nodes:,} nodes "
            "takes, which is the limit (STSP_MAX_INSTANCE_NODES)."
        )
