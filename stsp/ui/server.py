"""Starting the dashboard from the `stsp` command."""

import os

from stsp.system.settings import DASHBOARD_DIR, settings


def serve(host: str, port: int | None, scheduler: str) -> None:
    from streamlit.web.cli import main

    if scheduler:
        os.environ["STSP_SCHEDULER"] = scheduler
    options = {"address": host, "port": port, "maxUploadSize": settings().max_file_mb}
    flags = [f"--server.{name}={value}" for name, value in options.items() if value is not None]
    main(["run", str(DASHBOARD_DIR / "app.py"), *flags], prog_name="stsp")
