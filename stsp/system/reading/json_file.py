"""JSON with finite numbers, whole characters and bounded nesting."""

import json
import math
import re
from typing import Any

from stsp.core.errors import InputError
from stsp.system.reading.limits import check_size, require_few_parts
from stsp.system.reading.text import decode_text
from stsp.system.settings import settings


def parse_json(data: bytes, filename: str) -> Any:
    check_size(data, filename)
    text = decode_text(data).rstrip()
    require_few_parts(text.count("[") + text.count("{"), filename)
    if not text:
        raise InputError(f"“{filename}” is empty.")
    try:
        value = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"“{filename}” {_syntax_fault(error)}") from None
    except RecursionError:
        raise _too_deep(filename) from None
    except ValueError:
        raise InputError(f"“{filename}” holds a number with too many digits.") from None
    _check_values(value, filename)
    return value


def _syntax_fault(error: json.JSONDecodeError) -> str:
    unread = error.doc[error.pos :]
    ends_early = error.msg.startswith("Unterminated") or re.fullmatch(r"[-+.\w\\]{0,6}", unread)
    if ends_early and error.pos > 0 and error.msg != "Extra data":
        return f"is cut short at line {error.lineno}. Save or download it again."
    return f"is not valid JSON. Look at line {error.lineno}, column {error.colno}."


def _check_values(value: Any, filename: str) -> None:
    level = [[value]]
    for _ in range(settings().max_json_depth + 1):
        deeper: list[Any] = []
        for group in level:
            for item in [*group, *group.values()] if isinstance(group, dict) else group:
                if isinstance(item, float) and not math.isfinite(item):
                    raise InputError(f"“{filename}” holds NaN or infinity. Use ordinary numbers.")
                if isinstance(item, str) and re.search("[\ud800-\udfff]", item):
                    raise InputError(f"“{filename}” holds text with a broken \\u escape.")
                if isinstance(item, (list, dict)):
                    deeper.append(item)
        if not (level := deeper):
            return
    raise _too_deep(filename)


def _too_deep(filename: str) -> InputError:
    limit = settings().max_json_depth
    return InputError(f"“{filename}” is nested more than {limit} levels deep, which is the limit.")
