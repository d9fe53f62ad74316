"""What a planted bug is, in any protocol."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Bug:
    name: str
    part: type  # a subclass of one of the member's parts, which it replaces
    rules: tuple[str, ...]  # those that may rightly catch it
    report: str  # the public report of such a bug, if one was found
    choices: dict  # the legal choices without which it cannot show

    @property
    def sentence(self):
        return " ".join(self.part.__doc__.split())


class Bugs(dict):
    """One member's bugs, by name."""

    def plant(self, name, rules, report="", **choices):
        def add(part):
            address = report and f"https://github.com/{report}"
            self[name] = Bug(name, part, tuple(rules.split()), address, choices)
            return part

        return add
