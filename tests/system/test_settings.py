import ast
import re
from dataclasses import fields
from pathlib import Path

import stsp
from stsp.system.settings import Settings
from stsp.ui.text import literal

PACKAGE = Path(stsp.__file__).parent


def test_the_manual_lists_every_setting():
    manual = (Path(__file__).parents[2] / "docs/hosting.md").read_text("utf-8")
    listed = re.findall(r"^\| `STSP_(\w+)` \|", manual, re.MULTILINE)
    assert sorted(listed) == sorted(setting.name.upper() for setting in fields(Settings))


def test_no_message_names_a_setting_to_the_dashboards_user():
    messages = []
    exempt = {*PACKAGE.glob("cli/*"), PACKAGE / "system/settings.py", PACKAGE / "ui/text.py"}
    for path in set(PACKAGE.rglob("*.py")) - exempt:
        if "STSP_" in (source := path.read_text("utf-8")):
            nodes = list(ast.walk(ast.parse(source)))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            texts = [str(n.value) for n in set(nodes) - docstrings if isinstance(n, ast.Constant)]
            messages += [text for text in texts if "STSP_" in text and " " in text]
    assert messages
    assert [text for text in messages if "STSP" in literal(text)] == []
