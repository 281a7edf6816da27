"""Chromium, and a person who finds things in it by their role and label."""

import re
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests import needs

PATIENCE_MS = 60_000
OPTIONS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-software-rasterizer",
    "--disable-sync",
]
DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 360, "height": 740}
MAX_TABS = 60


@contextmanager
def chromium():
    path = needs.chromium()
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=OPTIONS)
        yield browser
        browser.close()


class Person:
    """Has a browser of their own. `complaints` holds its errors, policy violations among them."""

    def __init__(self, browser, site, *, javascript=True, screen=DESKTOP):
        context = browser.new_context(
            base_url=site, java_script_enabled=javascript, viewport=screen, locale="en-GB"
        )
        context.set_default_timeout(PATIENCE_MS)
        self.page = context.new_page()
        self.main = self.page.get_by_role("main")
        self.clicks = 0
        self.complaints = []
        self.page.on("console", self._hear)
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))

    def _hear(self, message):
        if message.type == "error":
            self.complaints.append(f"{message.text} ({message.location['url']})")

    def open(self, address):
        return self.page.goto(address)

    def link(self, name):
        return self.page.get_by_role("link", name=name, exact=True).first

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def click(self, target):
        self.clicks += 1
        target.click()

    def go(self, target):
        """Click, and wait until the page that it leads to has loaded."""
        with self.page.expect_event("load"):
            self.click(target)

    def follow(self, *links):
        for name in links:
            self.go(self.link(name))

    def press(self, button):
        self.go(self.button(button))

    def tick(self, label):
        self.click(self.field(label))

    def unfold(self, summary):
        self.click(self.page.locator("summary").filter(has_text=summary))

    def fill(self, answers):
        for label, text in answers.items():
            self.field(label).fill(text)

    def attach(self, label, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.field(label).set_input_files(file)

    def download(self, link):
        with self.page.expect_download() as started:
            self.click(self.link(link))
        return Path(started.value.path()).read_bytes()

    def sign_in(self, email, password):
        self.open("/accounts/login/")
        self.fill({"Email address": email, "Password": password})
        self.press("Sign in")

    def is_on(self, heading):
        expect(self.page.get_by_role("heading", level=1)).to_contain_text(heading)

    def sees(self, text):
        expect(self.main).to_contain_text(text, use_inner_text=True)

    def reads(self, pattern):
        return re.search(pattern, self.main.inner_text())[0]


class KeyboardUser(Person):
    """Has no mouse, so reaches everything with Tab and the arrow keys."""

    def tab_to(self, target):
        """Tab reaches only one of a group of radio buttons."""
        is_reached = """target => target === document.activeElement
            || target.type === "radio" && target.name === document.activeElement.name"""
        for _ in range(MAX_TABS):
            if target.evaluate(is_reached):
                expect(self.page.locator(":focus")).not_to_have_css("outline-style", "none")
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"Tab never reaches {target}.")

    def click(self, target):
        self.tab_to(target)
        self.page.keyboard.press("Enter")

    def tick(self, label):
        choice = self.field(label)
        self.tab_to(choice)
        self.page.keyboard.press("Space")
        for _ in range(MAX_TABS):
            if choice.is_checked():
                return
            self.page.keyboard.press("ArrowDown")
        raise AssertionError(f"The arrow keys never reach {label}.")

    def fill(self, answers):
        for label, text in answers.items():
            self.tab_to(self.field(label))
            self.page.keyboard.type(text)
