"""Dialogs stay open across runs, so that the progress of a solve does not close them."""

from stsp.ui.import_dialog import import_dialog
from stsp.ui.open_dialog import open_dialog
from stsp.ui.session import Session
from stsp.ui.streets_dialog import streets_dialog


def show_dialog(session: Session) -> None:
    if session.dialog == "streets":
        streets_dialog()
    elif session.dialog == "scenario":
        open_dialog()
    elif session.dialog:
        import_dialog(candidates=session.dialog == "candidates")
