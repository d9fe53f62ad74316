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


def table(bugs):
    """As docs/drill-proof.md has it."""
    lines = ["| Bug | What the member does | Caught by | Public report |", "|---|---|---|---|"]
    for bug in bugs:
        *_, repository, _, number = bug.report.split("/") if bug.report else [""] * 3
        link = bug.report and f"[{repository} {number}]({bug.report})"
        rules = ", ".join(f"`{rule}`" for rule in bug.rules)
        lines.append(f"| `{bug.name}` | {bug.sentence} | {rules} | {link} |")
    return "\n".join(lines) + "\n"
