"""The source calls FIX tags and message types by their names.

A number says nothing of what it is, so the search goes by the places in which tags usually stand.
"""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

import pytest

from simvenue.codecs.fix.tags import MsgType, Tag

ROOT = Path(__file__).parents[3]
MEFF_CASES = ROOT / "ops/certification/cases/meff"
NUMBERS = {name: getattr(Tag, name) for name in dir(Tag) if not name.startswith("_")}
TYPES = {name: getattr(MsgType, name) for name in dir(MsgType) if not name.startswith("_")}

SPEAKS_FIX = re.compile(r"^from simvenue\.[\w.]*\bfix(_line)?\b", re.MULTILINE)
TAG_IN_TEXT = re.compile(r"(?:^|[ \x01]|\\x01)\d+=|\b[A-Z]\w+ \([1-9]\d*\)")
HOLDS_FIELDS = re.compile(r"(?i)(fields|given|message|logon|report|entry|groups)$")
TAKES_TAGS = re.compile(r"(label|_tag|entries|group|check_value|FieldError|copied|values\.\w+)$")
TAKES_PAIRS = re.compile(r"(fields|send)$")
TAKES_A_TYPE = re.compile(r"(send\w*|answer|publish|route)$")
IS_A_TYPE = re.compile(r"((message|refusal|excerpt|origin)\.type|msg_type|Tag\.MsgType[])])$")


def literals(nodes, kind) -> Iterator[ast.Constant]:
    for node in nodes:
        if isinstance(node, ast.Tuple | ast.Set | ast.List):
            yield from literals(node.elts, kind)
        elif isinstance(node, ast.MatchOr):
            yield from literals(node.patterns, kind)
        elif isinstance(node, ast.MatchValue):
            yield from literals([node.value], kind)
        elif isinstance(node, ast.Constant) and type(node.value) is kind and node.value:
            yield node


def named(pattern, node) -> bool:
    return pattern.search(ast.unparse(node)) is not None


def bare_in(node) -> Iterator[ast.Constant]:
    """The literals that stand where a tag or a message type does."""
    match node:
        case ast.Subscript(holder, key) | ast.Call(ast.Attribute(holder, "get"), [key, *_]):
            if named(HOLDS_FIELDS, holder):
                yield from (each for each in literals([key], int) if each.value > 2)
        case ast.Compare(left, [ast.In() | ast.NotIn()], [right]) if named(HOLDS_FIELDS, right):
            yield from literals([left], int)
        case ast.Compare(left, _, others) if named(IS_A_TYPE, left):
            yield from literals(others, str)
        case ast.Compare(ast.Name("tag"), _, others):
            yield from literals(others, int)
        case ast.Match(subject, cases) if named(IS_A_TYPE, subject):
            yield from literals([case.pattern for case in cases], str)
        case ast.For(ast.Name("tag"), tags) | ast.comprehension(ast.Name("tag"), tags):
            yield from literals([tags], int)
        case ast.Assign([ast.Name(name)], tags) if name.endswith("_TAGS"):
            yield from literals([tags, *getattr(tags, "args", ())], int)
        case ast.Tuple([ast.Constant(int(tag)) as first, value]) if tag in NUMBERS.values():
            if tag > 10 and not any(literals([value], int)):  # or else it may be any two numbers
                yield first
        case ast.Call(function, arguments):
            if named(TAKES_TAGS, function):
                yield from literals((a for a in arguments if isinstance(a, ast.Constant)), int)
            if named(TAKES_PAIRS, function):
                pairs = (each for each in arguments if isinstance(each, ast.Tuple) and each.elts)
                yield from literals((pair.elts[0] for pair in pairs), int)
            if named(TAKES_A_TYPE, function):
                yield from (t for t in literals(arguments[:1], str) if t.value in TYPES.values())
        case ast.Constant(str(text)) if TAG_IN_TEXT.search(text):
            yield node


def bare(source: str) -> list[ast.Constant]:
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    return list({found for node in nodes for found in bare_in(node)} - docstrings)


def test_the_source_has_no_bare_tag_or_message_type():
    found = []
    for folder in ("codecs", "actors", "ops"):
        for path in (ROOT / folder).rglob("*.py"):
            source = path.read_text()
            if SPEAKS_FIX.search(source) or path.parent == MEFF_CASES:
                place = path.relative_to(ROOT)
                found += [f"{place}:{each.lineno}: {each.value!r}" for each in bare(source)]
    assert not found, "Use Tag, MsgType or label():\n" + "\n".join(sorted(found))


@pytest.mark.parametrize(
    "source",
    [
        "message.fields[11]",
        "given.get(55, '')",
        "97 in message.fields",
        "fields((1, account))",
        "pair = 58, text",
        "values.price(fields, 44)",
        "[fields[tag] for tag in (Tag.Price, 99)]",
        "_CHECKED_TAGS = frozenset({15})",
        "f'{route}\\x0137={order}'",
        "text = 'Price (44) is missing'",
        "message.type in 'DFG'",
        "match message.type:\n case MsgType.Quote | 'i': pass",
        "session.send('8', body)",
    ],
)
def test_a_bare_tag_or_message_type_is_found(source):
    assert len(bare(source)) == 1


def test_the_names_are_the_standard_s():
    """QuickFIX lacks the exchanges' own fields, the standard's latest, and HaltReason."""
    quickfix = pytest.importorskip("quickfix")
    known = {name: tag for name, tag in NUMBERS.items() if hasattr(quickfix, name)}
    assert {name for name in NUMBERS.keys() - known if NUMBERS[name] < 1622} == {"HaltReason"}
    assert known == {name: getattr(quickfix, name)().getTag() for name in known}
    assert {name: getattr(quickfix, f"MsgType_{name}") for name in TYPES} == TYPES
