"""Take the README's screenshots from a fresh demo: `make screenshots`."""

import io
import os
import re
import sys
import tempfile
from pathlib import Path

import django
from PIL import Image

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        os.environ |= {
            "DJANGO_SETTINGS_MODULE": "portal.settings.local",
            "PORTAL_DATA_DIR": folder,
            "PORTAL_DEMO": "1",
        }
        django.setup()
        photograph_demo(Path(folder))


def photograph_demo(folder):
    from portal.demo.processes import Processes, free_port
    from rebates.demo.accounts import PASSWORD
    from tests.browser import Person, chromium

    with Processes(folder / "logs", free_port(), os.environ) as demo, chromium() as browser:
        demo.start_broker()
        for command in ("migrate", "load_demo"):
            if (result := demo.command(command)).returncode:
                sys.exit(result.stderr)
        demo.start_site()
        operator, reviewer = Person(browser, demo.url), Person(browser, demo.url)

        operator.sign_in("operator@demo.example", PASSWORD)
        save(operator, "operator.png")
        operator.follow(re.compile("^Example Court"), "How this was worked out for 2022/23")
        chart = operator.page.get_by_role("group").first
        chart.evaluate("chart => scrollBy(0, chart.getBoundingClientRect().top - 16)")
        save(operator, "working.png")

        reviewer.sign_in("reviewer@demo.example", PASSWORD)
        reviewer.go(reviewer.page.get_by_role("row", name="Sample Port").get_by_role("link"))
        save(reviewer, "review.png")


def save(person, name):
    """A palette keeps the file small."""
    IMAGES.mkdir(exist_ok=True)
    picture = Image.open(io.BytesIO(person.page.screenshot())).convert("RGB")
    picture.quantize(256, dither=Image.Dither.NONE).save(IMAGES / name, optimize=True)
    print(IMAGES / name)


if __name__ == "__main__":
    main()
