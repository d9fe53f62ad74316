"""The console under the load of `simvenue bench`: python -m tests.ops.console.under_load"""

import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from simvenue.ops.bench.subject import usual_load
from simvenue.ops.launch.scratch import scratch_venue
from tests.ops.console.browser import Console, chromium

WATCH = """window.took = [];
new PerformanceObserver((list) => took.push(...list.getEntries().map((each) => each.duration)))
    .observe({ type: "measure" });"""


def measure(browser, loader, view, orders):
    with scratch_venue(Path(), "") as folder:
        console = Console(browser, folder.url_file.read_text().strip())
        if view:
            console.page.goto(f"{console.origin}/#token={folder.token()}")
            console.view(view)
            if view == "Market":
                console.choose("Instruments", "XT0000000001")
        console.page.evaluate(WATCH)
        load = loader.submit(usual_load, folder.endpoints(), orders, 1000)
        while not load.done():
            time.sleep(0.1)
        took = console.page.evaluate("took")
        console.close()
    words = f"{view or 'closed':9}{load.result().orders_per_s:7,.0f} orders/s"
    if took:
        words += f", {len(took)} refreshes: median {statistics.median(took):.0f} ms"
        words += f", slowest {max(took):.0f} ms"
    print(words, flush=True)


if __name__ == "__main__":
    with chromium() as browser, ProcessPoolExecutor(1, get_context("spawn")) as loader:
        for view in ("", "Actors", "Sessions", "Market"):
            measure(browser, loader, view, int(sys.argv[1]) if sys.argv[1:] else 100_000)
