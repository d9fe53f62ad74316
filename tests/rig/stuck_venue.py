"""The venue, which gets stuck wherever a file beside the config says so.

The first thread to come by renames `PLACE` to `PLACE.stuck`, and stays until that has gone.
"""

import sys
import threading
from pathlib import Path

from simvenue.actors.driver import Driver
from simvenue.actors.history import History
from simvenue.ops.cli import main
from simvenue.store.journal import Journal


def stay_if_asked(place, pause_s):
    asked = Path(sys.argv[sys.argv.index("--config") + 1]).with_name(place)
    if asked.exists():
        stuck = asked.rename(f"{asked}.stuck")
        while stuck.exists():
            threading.Event().wait(pause_s)
            sum(range(10_000))
        Path(f"{asked}.left").touch()


if __name__ == "__main__":
    step, fold, append = Driver.step, History.fold, Journal.append

    def step_and_spin(driver, *arguments):
        done = step(driver, *arguments)
        if done.record is not None:
            stay_if_asked(f"step-{driver.core.name}", 0)
        return done

    def wait_and_fold(history, record):
        stay_if_asked(f"restore-{record.actor}", 0.005)
        fold(history, record)

    def wait_and_append(*arguments, **options):
        stay_if_asked("disk", 0.005)
        append(*arguments, **options)

    Driver.step, History.fold, Journal.append = step_and_spin, wait_and_fold, wait_and_append
    main()
