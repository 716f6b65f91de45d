import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import User, dashboard
from tests.streets.services import replaying


def pytest_itemcollected(item):
    # One server and one browser serve them all, while the other tests use the second core.
    item.add_marker(pytest.mark.xdist_group("browser"))


@pytest.fixture(scope="session")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="session")
def services():
    with replaying() as running:
        yield running


@pytest.fixture(scope="session")
def server(browser, services, tmp_path_factory):
    urls = {"STSP_OVERPASS_URL": services.url, "STSP_NOMINATIM_URL": services.url}
    with dashboard(tmp_path_factory.mktemp("server"), **urls) as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Opens the dashboard as a new user, who must meet no fault and no outside request."""
    users, logged = [], len(server.log.read_text())

    def open_page(path="", **options):
        users.append(User(browser, server, path, **options))
        return users[-1]

    yield open_page
    for user in users:
        user.context.close()
    assert [fault for user in users for fault in (*user.outside, *user.errors)] == []
    assert "Traceback" not in server.log.read_text()[logged:]


@pytest.fixture
def user(visit):
    visitor = visit()
    visitor.solved(9)
    return visitor
