"""Dialogs stay open across runs, and the progress of a solve does not disturb them."""

from stsp.ui.importing.dialog import import_dialog, resume_import
from stsp.ui.open_dialog import open_dialog
from stsp.ui.session import Session
from stsp.ui.streets_dialog import streets_dialog
from stsp.ui.work import work


def show_dialog(session: Session) -> None:
    resume_import(session)
    if session.dialog:
        # Each run of the whole page builds the dialog anew in the browser, and a file that is
        # being chosen or sent is lost. So work behind a dialog goes on, but is drawn afterwards.
        work().unwatch()
    if session.dialog == "streets":
        streets_dialog()
    elif session.dialog == "scenario":
        open_dialog()
    elif session.dialog:
        import_dialog(candidates=session.dialog == "candidates")
