"""The line of each key in valid TOML, since tomllib keeps no positions."""

import re
from collections import Counter

_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#[^\n]*'''
    r"""|[][{}=,.\n]|[^][{}=,.\s"'#]+""",
    re.DOTALL,
)


def lines_of_keys(text: str) -> dict[str, int]:
    lines: dict[str, int] = {}
    counts = Counter[str]()
    nest: list[tuple[str, str]] = []  # each open bracket of a value, and its key
    words: list[str] = []
    table = key = ""
    line, heading, in_value = 1, 0, False
    for token in _TOKEN.findall(text):
        if token == "\n":
            in_value = in_value and bool(nest)
        elif token[0] == "#" or token == ".":
            pass
        elif nest and token in "]}":
            nest.pop()
            in_value = True
        elif token == ",":
            in_value, key = nest[-1][0] == "[", ""
        elif in_value:
            if not key and nest and nest[-1][0] == "[":
                counts[nest[-1][1]] += 1
                key = f"{nest[-1][1]}[{counts[nest[-1][1]]}]"
                lines[key] = line
            if token in "[{":
                nest.append((token, key))
                in_value, key = token == "[", ""
        elif token == "[":
            heading += 1
        elif token == "=" or (token == "]" and heading):
            key = "" if heading else nest[-1][1] if nest else table
            for left, word in enumerate(words, 1 - len(words)):
                key = f"{key}.{word}".lstrip(".")
                lines.setdefault(key, line)
                if heading == 2 and not left:
                    counts[key] += 1
                if heading and counts[key]:
                    key += f"[{counts[key]}]"
                    lines.setdefault(key, line)
            table, in_value = key if heading else table, not heading
            words, heading = [], 0
        elif token != "]":
            words.append(token.strip("\"'"))
        line += token.count("\n")
    return lines
