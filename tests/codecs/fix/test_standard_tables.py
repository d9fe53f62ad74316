"""The standard gateway's tables say what QuickFIX's stock dictionaries say."""

from xml.etree import ElementTree

import pytest

from simvenue.codecs.fix.fields import DATA_TAG_AFTER
from simvenue.codecs.fix.layouts import tags_of
from simvenue.codecs.fix.standard.releases import RELEASES
from simvenue.codecs.fix.standard.tables import stock, type_names
from tests.rig.standard import FIXT, STOCK, STOCK_TRANSPORT, VERSIONS


def ours(slots, fields):
    return [(fields[s.tag].name, s.required, ours(s.members, fields)) for s in slots]


def theirs(element, components, required=True):
    found = []
    for part in element:
        needed = required and part.get("required") == "Y"
        if part.tag == "component":
            found += theirs(components[part.get("name")], components, needed)
        else:
            found.append((part.get("name"), needed, theirs(part, components)))
    return found


@pytest.mark.parametrize("begin", VERSIONS)
def test_the_tables_are_the_stock_dictionaries(begin):
    version = stock(RELEASES[begin])
    files = [STOCK[begin], *[STOCK_TRANSPORT] * (begin == FIXT)]
    roots = [ElementTree.parse(file).getroot() for file in files]

    def by(key, path):
        return {each.get(key): each for root in roots for each in root.findall(path)}

    components, messages = by("name", "components/*"), by("msgtype", "messages/*")
    assert type_names(RELEASES[begin]) == {kind: m.get("name") for kind, m in messages.items()}
    sections = [(version.header, roots[-1].find("header"))]
    sections += [(version.trailer, roots[-1].find("trailer"))]
    sections += [(layout.slots, messages[kind]) for kind, layout in version.layouts.items()]
    for slots, element in sections:
        assert ours(slots.values(), version.fields) == theirs(element, components)

    fields = {int(number): each for number, each in by("number", "fields/*").items()}
    named = {tag: (each.get("name"), each.get("type")) for tag, each in fields.items()}
    assert {tag: (each.name, each.type) for tag, each in version.fields.items()} == named
    for tag in {tag for slots, _ in sections for tag in tags_of(slots.values())} - {35}:
        listed = tuple(value.get("enum") for value in fields[tag])
        if listed and named[tag][1] != "BOOLEAN" and " " not in "".join(listed):
            assert version.fields[tag].values == listed, named[tag]
    data = {tag for tag, (_, kind) in named.items() if kind in ("DATA", "XMLDATA")}
    assert data <= set(DATA_TAG_AFTER.values())
