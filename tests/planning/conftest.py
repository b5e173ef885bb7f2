import os
import shutil
from pathlib import Path

import pytest

SHOPS = """\
id,name,latitude,longitude,frequency,service minutes,opens,closes,demand,allowed days,vehicle
depot,Yard,52.5,13.4,,,,,,,
007,Café Zoë,52.51,13.41,weekly,12.5,8:30,14:00,3,,
a2,=1+1,52.52,13.39,twice a week,,,,1200,,2
a3,<script>alert(1)</script>,52.49,13.42,twice a month,20,13:00,,,Tue,
a4,{=2+2},52.48,13.38,monthly,,,12:00,,,
"""


@pytest.fixture
def shops(run):
    """A small customer list in the folder that `run` works in."""
    Path("shops.csv").write_text(SHOPS, encoding="utf-8")
    return Path("shops.csv")


@pytest.fixture
def planned(run, shops):
    """That list as `shops.json`, with its plan in every format."""
    assert (
        run("import", shops, "--vehicles", 2, "--start-date", "2027-01-04", "--out", "shops.json").returncode
        == 0
    )

    def plan(*extensions):
        outputs = [word for each in extensions for word in ("--out", f"plan.{each}")]
        assert run("solve", "shops.json", *outputs).returncode == 0

    return plan


@pytest.fixture
def browse():
    """Opens a file in headless Chromium. Gives the page, and the addresses that it asked for in vain."""
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not program:
        (pytest.fail if os.environ.get("CONPVRP_NEEDS_BROWSER") else pytest.skip)("Chromium is not installed")
    faults, requests = [], []
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-background-networking"]
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        page = playwright.chromium.launch(
            executable_path=program, args=flags, chromium_sandbox=not is_root
        ).new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.route("http*://**", lambda route: (requests.append(route.request.url), route.abort()))

        def browse(name):
            page.goto(Path(name).absolute().as_uri())
            return page, requests

        yield browse
    assert not faults
