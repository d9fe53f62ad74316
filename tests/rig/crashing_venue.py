"""The venue, whose unit-1 cannot start while there is a file `crash` beside the config."""

import sys
from pathlib import Path

from simvenue.actors.trading_unit.core import TradingUnit
from simvenue.ops.cli import main

if __name__ == "__main__":
    file, start = (
        Path(sys.argv[sys.argv.index("--config") + 1]).with_name("crash"),
        TradingUnit.start,
    )

    def crashing_start(unit):
        if unit.name == "unit-1" and file.exists():
            raise ZeroDivisionError
        start(unit)

    TradingUnit.start = crashing_start
    main()
