"""OPTQ: simvenue's own cycle for what only Optiq has. It is not Euronext's."""

from simvenue.ops.certification.cases.optiq import fail_over, market_data, orders  # noqa: F401
