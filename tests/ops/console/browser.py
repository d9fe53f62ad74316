"""Debian's Chromium, headless, and a page that notes whatever it should not do."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.deploy.shipped import tool
from tests.rig.waiting import TIMEOUT_S, wait_for

MARKUP = "<img src=x onerror=alert(1)>"

# The whole Chromium would draw pages of its own, and make a new renderer for each of ours.
_NEEDLESS = "InitialWebUI,PreloadTopChromeWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup"
_NEEDLESS += ",SpareRendererForSitePerProcess,RenderDocument,PaintHolding,MediaRouter"
_FLAGS = ["--disable-gpu", "--disable-quic", f"--disable-features={_NEEDLESS}"]


@contextmanager
def chromium():
    program = shutil.which("chromium-headless-shell") or tool("chromium")  # a third of the CPU
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_FLAGS)


class Console:
    """`may_fail` has the ends of the addresses that a test expects the venue to refuse."""

    def __init__(self, browser, origin, **options):
        self.origin, self.errors, self.requests = origin, [], []
        self.may_fail = []
        self.page = browser.new_page(viewport={"width": 1440, "height": 900}, **options)
        self.page.set_default_timeout(TIMEOUT_S * 1000)
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.on("console", self._note)
        self.page.on("request", lambda request: self.requests.append(request.url))

    def _note(self, message):
        refused = message.text.startswith("Failed to load resource")
        if not (refused and message.location["url"].endswith(tuple(self.may_fail))):
            self.errors.append(f"{message.text} at {message.location['url']}")

    def close(self):
        self.page.context.close()
        assert self.errors == []
        assert [url for url in self.requests if not url.startswith(f"{self.origin}/")] == []

    def panel(self, title):
        return self.page.locator(f'section[aria-label="{title}"]')

    def view(self, title):
        self.page.click(f'nav a:text-is("{title}")')

    def press(self, text):
        self.page.get_by_role("button", name=text, exact=True).dispatch_event("click")

    def choose(self, panel, key):
        self.panel(panel).locator(f'tr[data-key="{key}"]').dispatch_event("click")

    def enabled(self, panel):
        return self.panel(panel).locator("button:enabled").all_text_contents()

    def parameter(self, name):
        return self.page.locator(f'[data-parameter="{name}"]:visible :is(input, select)')

    def parameters(self):
        shown = "[data-parameter]:visible"
        return self.page.eval_on_selector_all(shown, "all => all.map(a => a.dataset.parameter)")

    def until(self, condition):
        """The page need not wait out its pause."""

        def look():
            return condition() or self.page.evaluate("void dispatchEvent(new Event('refresh'))")

        return wait_for(look)

    def shows(self, place, *words):
        found = self.page.locator(place) if place[0] in "#.[" else self.panel(place)
        self.until(lambda: all(each in "".join(found.all_text_contents()) for each in words))
