"""The standard gateway in a config: its keys, a member's own dictionary, and its default port."""

import socket
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import pytest

from simvenue.ops.config import load_config
from simvenue.ops.errors import PortError, UserError
from simvenue.ops.server import ports
from simvenue.ops.server.exposure import refuse_default_credentials
from tests.rig.member import BUY
from tests.rig.standard import FIX44, FIXT, STOCK, STOCK_TRANSPORT, StandardMember, standard_member

OWN_FIELDS = """<fields>
<field number='9000' name='Desk' type='STRING'><value enum='A'/><value enum='B'/></field>
<field number='9001' name='NoNotes' type='NUMINGROUP'/>
<field number='9002' name='NoteKind' type='INT'/>
<field number='9010' name='BlobSize' type='LENGTH'/>
<field number='9020' name='Blob' type='DATA'/>
<field number='9030' name='Private' type='STRING'/>
<field number='1018' name='NoGroupHere' type='STRING'/>"""
NOTES = """<group name='NoNotes' required='N'>
<field name='NoteKind' required='N'/><field name='Issuer' required='N'/></group>"""
BLOB = "<field name='BlobSize' required='N'/><field name='Blob' required='N'/>"
FIELDS = "<fields><field number='1' name='Account' type='STRING'/></fields>"


def config(tmp_path, text):
    (tmp_path / "venue.toml").write_text(text)
    return load_config(tmp_path / "venue.toml")


def sessions(*rows):
    return "".join(f'[[sessions]]\nprotocol = "standard-fix"\n{row}\n' for row in rows)


def own_dictionary():
    xml = Path(STOCK[FIX44]).read_text().replace("<fields>", OWN_FIELDS)
    order = "<message name='NewOrderSingle' msgtype='D' msgcat='app'>"
    report = "<message name='ExecutionReport' msgtype='8' msgcat='app'>"
    desk, private = "<field name='Desk' required='Y'/>", "<field name='Private' required='N'/>"
    password = "<field name='Password' required='{}' />".format
    xml = xml.replace(password("N"), password("Y") + private.replace("'N'", "'Y'"), 1)
    head, _, tail = xml.replace(order, order + desk + NOTES + BLOB + private).partition(report)
    without_time = tail.replace("<field name='TransactTime' required='N' />", "", 1)
    return head + report + desk.replace("'Y'", "'N'") + without_time


def test_a_member_s_own_dictionary_judges_its_orders_and_shapes_its_reports(start_venue, tmp_path):
    own = tmp_path / "own.xml"
    own.write_text(own_dictionary())
    fixt = f'dictionary = "{STOCK[FIXT]}"\ntransport_dictionary = "{STOCK_TRANSPORT}"'
    venue = start_venue(sessions(f'name = "OWN"\ndictionary = "{own}"', f'name = "T"\n{fixt}'))
    member = StandardMember(venue, "OWN", dictionary=own)
    member.log_on("554=unsaid|9030=p").has("554=***|9030=p")
    notes = "9001=2|9002=1|106=a|9002=2|106=b"
    more = f"9000=A|{notes}|9010=6|9020=x|54=2|9030=p|7777=unknown|1018=text"
    member.rest(BUY, 1, "95", more).has("9000=A|54=1|9030=|7777=|60=")
    for more, reject in {
        "": "371=9000|373=1|58=Required tag missing: Desk (9000)",
        "9000=C": "371=9000|373=5",
        "9000=A|9001=2|9002=1": "371=9001|373=16",
        "9000=A|9001=1|9002=x": "371=9002|373=6",
    }.items():
        member.order(BUY, 1, "95", more)
        member.expect(f"35=3|{reject}")
    standard_member(venue, "T", FIXT).rest(BUY, 1, "95")


def dictionary(body, version="major='4' minor='4'"):
    return f"<fix {version}>\n{body}</fix>"


def order_with(part, more=""):
    message = f"<messages><message name='Order' msgtype='D'>{part}</message></messages>"
    return dictionary(message + FIELDS + more)


def components(*bodies):
    each = (f"<component name='c{at}'>{body}</component>" for at, body in enumerate(bodies))
    return f"<components>{''.join(each)}</components>"


def test_a_required_field_that_the_venue_cannot_supply_is_noted(tmp_path):
    report = "<message name='Report' msgtype='8'><field name='Desk' required='Y'/></message>"
    (tmp_path / "own.xml").write_text(
        dictionary(f"<messages>{report}</messages>{OWN_FIELDS}</fields>")
    )
    [note] = config(tmp_path, sessions('name = "A"\ndictionary = "own.xml"')).notes
    assert "requires Desk (9000) in Report" in note


def test_a_request_of_a_later_version_keeps_the_fields_that_the_venue_needs(tmp_path):
    body = f"<messages><message name='List' msgtype='x'/></messages>{FIELDS}"
    (tmp_path / "own.xml").write_text(dictionary(body, "major='4' minor='2'"))
    session = config(tmp_path, sessions('name = "A"\ndictionary = "own.xml"')).venue.sessions["A"]
    slots = session.fix.dictionary.layouts["x"].slots
    assert {tag for tag in slots if slots[tag].required} == {320, 559}


USE = "<component name='c{}'/>".format


@pytest.mark.parametrize(
    ("xml", "words"),
    [
        (None, "there is no file"),
        ("BeginString=FIX.4.4", "not valid XML"),
        ("<?xml version='1.0' encoding='none'?><fix/>", "not valid XML"),
        ("<html/>", "it begins with <html>"),
        ("<!DOCTYPE fix [<!ENTITY a SYSTEM 'venue.toml'>]><fix/>", "declares the entity a"),
        (dictionary(FIELDS, "major='4' minor='3'"), "it is for FIX.4.3, not"),
        (dictionary(FIELDS, "type='FIXT' major='1' minor='1'"), "name it in transport_dictionary"),
        (dictionary(""), "it has no <fields>"),
        (dictionary(FIELDS.replace("'1'", "'x'")), "line 2: the number of Account must be"),
        (order_with("<field name='Desk'/>"), "line 2: the field Desk is not in <fields>"),
        (order_with(USE(0)), "the component c0 is not in <components>"),
        (order_with(USE(0), components(USE(0))), "c0 is within itself"),
        (order_with(USE(0), components(*(9 * USE(n) for n in range(1, 20)), "")), "more than"),
    ],
    ids=lambda value: "" if "<" in str(value) else str(value),
)
def test_a_bad_dictionary_is_named(tmp_path, xml, words):
    if xml:
        (tmp_path / "own.xml").write_text(xml)
    with pytest.raises(UserError, match=r"sessions\[1\].dictionary: .*own.xml") as raised:
        config(tmp_path, sessions('name = "A"\ndictionary = "own.xml"'))
    assert words in str(raised.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (sessions('name = "A"', 'name = "B"\nsender_comp_id = "A"'), "sessions[1] has the same"),
        (sessions('name = "A"\ntarget_comp_id = ""'), "must be 1 to 128 printable"),
        (sessions('name = "A"\ndrop_copy = ["B"]'), "there is no member 'B'"),
        (
            sessions(f'name = "A"\nbegin_string = "FIX.4.2"\ndictionary = "{STOCK[FIX44]}"'),
            "dictionary is for FIX.4.4",
        ),
        ('sessions = [{ name = "A", begin_string = "FIX.4.4" }]', 'protocol = "standard-fix"'),
        ('sessions = [{ name = "A", target_comp_id = "X" }]', "a session of protocol fix has none"),
        ('sessions = [{ name = "A", echo_custom_tags = false }]', "protocol fix has none"),
        ("ports = { fix = 9880 }", "already taken"),
    ],
    ids=lambda value: "" if "=" in value else value,
)
def test_a_wrong_key_is_named(tmp_path, text, words):
    with pytest.raises(UserError) as raised:
        config(tmp_path, text)
    assert words in str(raised.value)


def test_a_config_without_the_gateway_s_sessions_leaves_its_port_alone(tmp_path):
    old = config(
        tmp_path, 'listen.host = "0.0.0.0"\nmeff.markets = []\nsessions = [{name="CLIENT1"}]'
    )
    assert "fix" not in old.ports
    refuse_default_credentials(old)


def test_a_list_of_sessions_reads_the_gateway_s_columns_only_if_it_has_such_sessions(tmp_path):
    for protocol, target in (("fix", "CCG"), ("standard-fix", "GW")):
        (tmp_path / "sessions.csv").write_text(f"name,protocol,Target Comp ID\nA,{protocol},GW\n")
        [session] = config(
            tmp_path, 'meff.markets = []\nsessions = "sessions.csv"'
        ).venue.sessions.values()
        assert session.fix.venue_comp_id == target


def test_a_config_may_use_the_default_port_and_names_for_something_else(tmp_path):
    old = config(tmp_path, 'ports.http = 9878\nunits = [{ name = "CLIENT1" }]')
    assert (old.ports["http"], old.ports["fix"]) == (9878, None)
    assert "CLIENT1" in old.venue.units


def test_only_a_port_that_no_config_gave_moves_when_it_is_taken():
    default = load_config()
    assert (default.ports["fix"], default.movable) == (9878, ("fix", "optiq-oeg/1"))
    with socket.create_server(("127.0.0.1", 0)) as other:
        taken = {"fix": other.getsockname()[1]}
        moving = replace(default, ports=taken)
        with ExitStack() as stack:
            free = ports.bind_all(stack, moving, taken, {})["fix"].getsockname()[1]
        with ExitStack() as stack:
            assert (
                ports.bind_all(stack, moving, taken, {"fix": free})["fix"].getsockname()[1] == free
            )
        assert f"is on {free}" in ports.moves(moving, {"fix": free})[0]
        with pytest.raises(PortError, match="already in use"), ExitStack() as stack:
            ports.bind_all(stack, replace(moving, movable=()), taken, {})
