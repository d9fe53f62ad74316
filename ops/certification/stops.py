"""How a case ends when it does not pass."""


class FailedError(Exception):
    def __init__(self, expected: str, came: str) -> None:
        super().__init__(f"Expected {expected}. What came: {came}")
        self.expected, self.came = expected, came


class NotRunError(Exception):
    """The case cannot be run, through no fault of the application."""
