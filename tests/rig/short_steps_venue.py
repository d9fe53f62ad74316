"""The venue, whose units break their work into very short steps."""

from simvenue.actors.trading_unit.jobs import Worker
from simvenue.ops.cli import main

if __name__ == "__main__":
    Worker.step_events = 3
    main()
