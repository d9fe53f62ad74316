"""The config and its CSV files, as people save them."""

import re
import zipfile

import pytest

from simvenue.ops.config import load_config, load_layouts
from simvenue.ops.config.source import Source
from simvenue.ops.errors import UserError
from simvenue.ops.userfiles.sheet import Columns, Sheet
from simvenue.ops.userfiles.text import MAX_BYTES, read_text
from tests.rig.initiator import REPOSITORY

INSTRUMENTS = """\
symbol,unit,group,tick,lot,reference_price,provider
A,unit-1,01,0.005,1000,99.125,
W,nsc-vw,W1,0.01,,1250.50,00000001
"""
SESSIONS = """\
name,protocol,member,password,ports,cancel_on_disconnect
F,,00000101,café€,,true
S,mmtp,00000001,secret,9901 9902,RM TCS
"""
AS_TOML = """
[[instruments]]
symbol = "A"
unit = "unit-1"
group = "01"
tick = 0.005
lot = 1000
reference_price = 99.125
[[instruments]]
symbol = "W"
unit = "nsc-vw"
group = "W1"
tick = 0.01
reference_price = 1250.5
provider = "00000001"
[[sessions]]
name = "F"
member = "00000101"
password = "café€"
cancel_on_disconnect = true
[[sessions]]
name = "S"
protocol = "mmtp"
member = "00000001"
password = "secret"
ports = [9901, 9902]
cancel_on_disconnect = ["RM", "TCS"]
"""
NO_MEFF = "meff.markets = []\n"
SAVED = {
    "plain": lambda text: text,
    "french": lambda text: text.replace(",", ";").replace(".", ",").replace("true", "VRAI"),
    "tabs": lambda text: text.replace(",", "\t"),
    "sep": lambda text: "sep=;\n" + text.replace(",", ";"),
    "headings": lambda text: re.sub(".*", lambda m: m[0].upper().replace("_", " "), text, count=1),
    "spaces": lambda text: text.replace(",", " , "),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n,,,\n\n"),
    "empty columns": lambda text: text.replace("\n", ",,\n"),
    "title": lambda text: "Our list, for December\n\n" + text,
    "kept as text": lambda text: re.sub(r"(0000\d+)", r'="\1"', text),
    "thousands": lambda text: text.replace("1250.50", '"1,250.50"').replace("1000", '"1,000"'),
}
HEAD = "symbol;unit;tick;reference_price;lot\n"


@pytest.fixture
def load(tmp_path):
    def load(encoding="utf-8", **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding, newline="\r\n")
        keys = "".join(f'{name} = "{name}.csv"\n' for name in files)
        (tmp_path / "my.toml").write_text(NO_MEFF + keys, encoding, newline="\r\n")
        return load_config(tmp_path / "my.toml")

    return load


def essence(config):
    return config.venue.units, config.venue.sessions, config.ports


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    path = tmp_path_factory.mktemp("config") / "my.toml"
    path.write_text(NO_MEFF + AS_TOML, "utf-8")
    return essence(load_config(path))


@pytest.mark.parametrize("way", SAVED)
def test_csv_gives_what_toml_does(load, expected, way):
    files = {"instruments": SAVED[way](INSTRUMENTS), "sessions": SAVED[way](SESSIONS)}
    assert essence(load(**files)) == expected


def test_a_windows_code_page_gives_the_same(load, expected):
    assert essence(load("cp1252", instruments=INSTRUMENTS, sessions=SESSIONS)) == expected


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_encodings(tmp_path, encoding, mark):
    (tmp_path / "a").write_text(mark + SESSIONS, encoding, newline="\r\n")
    assert read_text(tmp_path / "a") == SESSIONS


def test_windows_1252_that_is_partly_utf_8_by_chance(tmp_path):
    text = "«\xa0Société\xa0»"
    (tmp_path / "a").write_text(text, "cp1252")
    assert read_text(tmp_path / "a") == text


def complaint_of(action, tmp_path):
    with pytest.raises(UserError) as raised:
        action()
    return str(raised.value).replace(f"{tmp_path}/", "")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (HEAD + "A;unit-1;1;1,000;1", "2: reference_price: 1,000 is ambiguous: write 1000 or 1"),
        (HEAD + "A;unit-1;0,5;1.125;1", "2: reference_price: 1.125 is ambiguous: write 1125 or 1."),
        (HEAD + "A;unit-1;0.5;1;1.000", "2: lot: 1.000 is ambiguous"),
        (HEAD + "A;unit-1;1E-04;1;1", "2: tick: is in scientific notation"),
        (HEAD + "1,2E+11;unit-1;1;1;1", "2: symbol: a spreadsheet has put it in scientific"),
        (HEAD + "A;unit-1;1;1;0,0000000001", "2: lot: has more than 9 decimals"),
        (HEAD + "\nA;unit-1;1;1", "3: must have 5 cells, and has 4"),
        (HEAD + "A;unit-1;1;1;1;1", "2: must have 5 cells, and has 6"),
        (HEAD + "A;unit-1;;1;1", "2: tick: is required"),
        (HEAD + "A;unit-1;3;10;1", "2: reference_price: is not a multiple of the tick"),
        (HEAD + "A;unit-9;1;1;1", "2: unit: there is no unit 'unit-9'"),
        (HEAD + "A;tcs;1;1;1\n\nA;tcs;1;1;1", "4: symbol: 'A' is already taken by line 2 of inst"),
        ("A;unit-1;1;1;1\n" + HEAD, "1: is above the header"),
        ("symbol;unit;tick;Tick", "1: there are two columns 'tick'"),
        ("Title\nsymbol;unit;tik", "2: unknown column 'tik'; did you mean 'tick'?"),
        ("symbol;unit;tick", "1: the column 'reference_price' is missing"),
    ],
)
def test_wrong_instruments(load, tmp_path, text, complaint):
    found = complaint_of(lambda: load(instruments=text), tmp_path)
    assert found.startswith(f"instruments.csv: line {complaint}")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("name,member,password\nA,101,secret", "2: member: has fewer than 8 digits"),
        ("name,password\nA,secret,secret", "2: must have 2 cells, and has 3"),
        ('name,member,password\nA,"B,secret\nC,D,secret"', "2: a quotation mark is not closed"),
        ("A,fix,secret", "1: there is no header with the columns name"),
        ("name,,member\nA,secret,B", "2: column 2 has a value but no heading"),
        ("name,max_rate\nA,secret", "2: max_rate: must be a number"),
        ("name,protocol,password\nA,MMTP,secret-too-long", "2: password: is longer than its"),
        ("name,protocol,ports\nA,mmtp,9880 1", "2: ports: 9880 is already taken by ports.ccg-fix"),
        ("name,reset\nA,secret", "2: reset: must be one of"),
    ],
)
def test_wrong_sessions_show_no_password(load, tmp_path, text, complaint):
    found = complaint_of(lambda: load(sessions=text), tmp_path)
    assert found.startswith(f"sessions.csv: line {complaint}")
    assert "secret" not in found


def test_a_short_code_can_be_meant(load):
    assert load(sessions="name,member\nA,'101").venue.sessions["A"].member == "101"


def test_what_is_no_csv(tmp_path):
    book, large = tmp_path / "a.xlsx", tmp_path / "large.csv"
    with zipfile.ZipFile(book, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    with large.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    columns = Columns(["a"], ["a"], [])
    assert "save the sheet as CSV" in complaint_of(lambda: Sheet(book, columns), tmp_path)
    assert "limit of 16 MB" in complaint_of(lambda: Sheet(large, columns), tmp_path)


def test_a_missing_file_is_the_config_s_fault(tmp_path):
    (tmp_path / "my.toml").write_text('\nsessions = "gone.csv"')
    found = complaint_of(lambda: load_config(tmp_path / "my.toml"), tmp_path)
    assert found == "my.toml: sessions: there is no file 'gone.csv' (at line 2)"


KEYS = '''\
a.b = """
[[list]] # x = 1
"""
rows = [  # [
  { x = "]", y = [1, 2] },
  { x = 1.5, "y" = [
    3] },
]
[[list]]
x = 1979-05-27 07:32:00
[[list]]
x = '{'
[list.inner]
z = {}
w = 1
'''


def test_the_line_of_a_toml_key(tmp_path):
    (tmp_path / "a.toml").write_text(KEYS)
    source = Source(tmp_path / "a.toml")
    lines = {"a.b": 1, "rows[1].y": 5, "rows[2].x": 6, "rows[2].y[1]": 7, "list[1].x": 10}
    lines |= {"list[2].absent": 11, "list[2].x": 12, "list[2].inner.w": 15}
    for key, line in lines.items():
        assert str(source.blame(key, "no")).endswith(f"{key}: no (at line {line})")
    assert str(source.blame("other.x", "no")).endswith("other.x: no")


def test_a_wrong_override_names_its_line(tmp_path):
    (tmp_path / "a.toml").write_text("[sle.messages.cancel]\n\nlength = 1", "utf-16-be")
    found = complaint_of(lambda: load_layouts(tmp_path / "a.toml"), tmp_path)
    assert re.fullmatch(r"a.toml: sle.messages.cancel.length: .* \(at line 3\)", found)


def test_the_page_s_example_loads(tmp_path):
    page = (REPOSITORY / "docs" / "files.md").read_text()
    for name, text in re.findall(r"`([\w.]+)`:\n\n```\w+\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(text)
    sessions = load_config(tmp_path / "simvenue.toml").venue.sessions
    assert (sessions["DESK2"].member, sessions["M3.T123001"].password) == ("00000302", "change-me")
