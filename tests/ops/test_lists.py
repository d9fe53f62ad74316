"""Lists with titles, notes and totals, saved by pandas, or pasted from several sheets."""

import pytest

from simvenue.ops.config import load_config
from simvenue.ops.errors import UserError

HEAD = "name,protocol,member,password\n"
ONE, TWO = "LYON1,fix,00000411,secret-1\n", "LYON2,fix,00000412,secret-2\n"
BOTH = [("LYON1", "00000411", "secret-1"), ("LYON2", "00000412", "secret-2")]


@pytest.fixture
def load(tmp_path):
    def load(text, key="sessions"):
        (tmp_path / "a.csv").write_text(text, "utf-8")
        no_meff = "" if key.startswith("meff") else "meff.markets = []\n"
        (tmp_path / "my.toml").write_text(f'{no_meff}{key} = "a.csv"')
        return load_config(tmp_path / "my.toml")

    return load


def sessions(config):
    return [(each.name, each.member, each.password) for each in config.venue.sessions.values()]


@pytest.mark.parametrize(
    ("line", "kind"),
    [
        *(
            (line, "totals")
            for line in (
                *("Total,,,", "TOTAL,,,", "Subtotal,,,2", "Total,2,2,2", "Total,,00000823,"),
                *("Grand Total,,823,", "Total général,,,", "Sous-total,-,-,-", "Summe,,,"),
                *("Gesamtergebnis,,,", "Totaal,2 desks,,", ",,Totale,2", "Count,2,,", "Total: 2"),
                *("fix Total,,,", "Total Lyon,fix,,", "Suma,,,"),
            )
        ),
        *(
            (line, "titles or notes")
            for line in (
                *("Lyon desks", "Lyon,,,", "LYON DESKS,,,", "END", "Checked in May, by Ana"),
                *("Updated,2026-05-11,,", "Source:,Back office,,", ",,,see the other sheet"),
                *("-----,-----,,", "(2 rows),,,", "2026-05-11,,,", '"Two\nlines",,,'),
            )
        ),
    ],
)
def test_a_row_that_is_no_entry_is_skipped_and_told(load, line, kind):
    config = load(f"{HEAD}{ONE}{line}\n{TWO}")
    assert sessions(config) == BOTH
    assert config.notes == (f"a.csv: skipped as {kind}: line 3",)


@pytest.mark.parametrize(
    "text",
    [
        "Members,,,\nExported,2026-05-11,,\n" + HEAD + ONE + TWO,
        "MEMBERS,,,\nName, and other things\n" + HEAD + ONE + TWO,
        f",{HEAD}0,{ONE}1,{TWO}",
        "2026,,,\n" + HEAD + ONE + HEAD + ONE + TWO + "2,,,\nSUM,,,\nAsk Ana, or Bo, or me, today",
        f",,{HEAD}north,0,{ONE}south,0,{TWO}",
        f",0,1,2,3\n0,{HEAD}1,{ONE}2,{TWO}Total,LYON1LYON2,fixfix,823,x",
        "name,member,password,note\nNorth,,,two desks\nSource,Ana,,\n"
        "LYON1,00000411,secret-1,\nLYON2,00000412,secret-2,",
        f",Unnamed: 0,{HEAD}0,0,{ONE}1,1,{TWO}Total,,,,823,\n",
        f",{HEAD}0,{ONE}1,{HEAD}2,{TWO}",
        HEAD + ONE + "\nSecond sheet\n\ufeff" + HEAD + TWO,
        HEAD + ONE + "Password,Name,Member,\nsecret-2,LYON2,00000412,\n",
        HEAD + ONE + "sep=;\nmember;password;name\n00000412;secret-2;LYON2\n",
        HEAD + ONE + "#LYON3,fix,00000413,secret-3\n" + TWO,
        "name,member,password,max_rate,euronext_tags,markets\n"
        "LYON1,00000411,secret-1,NaN,True,\"['RM', 'TCS']\"\nLYON2,00000412,secret-2,5.0,1.0,<NA>",
        'name,member,password,note\nLYON1,00000411,secret-1,"a\nb"\nLYON2,00000412,secret-2',
        "Desk,Name,Contact,Member,E-mail,Phone,Password,City\n"
        "A,LYON1,Ana,00000411,a@b,1,secret-1,Lyon\nB,LYON2,Bo,00000412,,,secret-2,Lyon",
    ],
)
def test_a_saved_list_gives_what_the_clean_one_does(load, text):
    config = load(text)
    assert sessions(config) == BOTH
    assert "secret" not in str(config.notes)


@pytest.mark.parametrize(
    ("line", "session"),
    [
        ("LYON3,,,", ("LYON3", "LYON3", "")),
        ("TOTAL,fix,00000413,secret-3", ("TOTAL", "00000413", "secret-3")),
        ("Total,fix,00000413,secret-3", ("Total", "00000413", "secret-3")),
        ("'TOTAL,fix,,", ("TOTAL", "TOTAL", "")),
        ("Kepler,,,Secret3", ("Kepler", "Kepler", "Secret3")),
        ("NA,fix,,", ("NA", "NA", "")),
        ("LYON3,fix,12345678.0,", ("LYON3", "12345678", "")),
        ("LYON3,NaN,NaN,NaN", ("LYON3", "LYON3", "")),
    ],
)
def test_an_odd_entry_is_kept(load, line, session):
    assert sessions(load(HEAD + ONE + TWO + line)) == [*BOTH, session]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("LYON3,,,\n" + HEAD + ONE, "1: is above the header"),
        (TWO * 60 + HEAD + ONE, "1: is above the header"),
        (HEAD + ONE + "PARIS,,,", "3: could be a title, or an entry without a password"),
        (HEAD + ONE + "Total,fix,,", "3: could be a total or an entry"),
        (HEAD + ONE + "LYON2", "3: must have 4 cells, and has 1"),
        (HEAD + ONE + "LYON 2,fix,00000412,secret", "3: name: must be 1 to 32"),
        (HEAD + ONE + ",,00000412,", "3: name: is required"),
        (HEAD + ONE + "LYON2,fxi,,", "3: protocol: must be one of"),
        (HEAD + ONE + "LYON2,fix,412.0,", "3: member: has fewer than 8 digits"),
        (HEAD + ONE + "LYON2,fix,,1234.0", "3: password: ends in .0"),
        (HEAD + ONE + "LYON2,fix,,nan", "3: password: could mean that there is none"),
        (HEAD + ONE + "LYON2,fix,,#NAME?", "3: password: holds a spreadsheet's error"),
        ('name,member,note\nA,B,"x\nC,D,y"', "2: a quotation mark is not closed"),
        ('name,member,note\nA,B,"x\n', "2: a quotation mark is not closed"),
        ("name,Mot de passe\nA,secret", "1: unknown column 'Mot de passe'; did you mean 'pass"),
        (HEAD + ONE + "name,membre\nA,B", "3: unknown column 'membre'; did you mean 'member'"),
        ("Desk,Protocol,Member,City,Floor\nA,fix,B,C,1", "1: the column 'name' is missing"),
    ],
)
def test_what_can_be_read_in_two_ways_is_refused(load, text, complaint):
    with pytest.raises(UserError, match=f"a.csv: line {complaint}") as raised:
        load(text)
    assert "secret" not in str(raised.value)


def test_instruments(load):
    text = (
        ",symbol,unit,tick,reference_price,lot\n,Test shares,,,,\n"
        "0,TOTAL,unit-1,1e-05,0.30000000000000004,10.0\n1,3030.0,unit-2,0.01,€42.50,\n"
        "Total,,,0.01001,42.8,10.0\nChecked in May\n"
    )
    listed = [
        each for unit in load(text, "instruments").venue.units.values() for each in unit.instruments
    ]
    assert [(i.symbol, i.tick, i.reference_price, i.lot) for i in listed] == [
        ("TOTAL", 10, 300_000, 10),
        ("3030", 10_000, 42_500_000, 1),
    ]


def test_meff_s_lists(load):
    members = load(
        "code,clearer,dea\nClearers\nT123,,True\nT124,T123,False\nTotal,2,", "meff.members"
    )
    assert list(members.venue.profiles) == ["T123", "T124"]
    text = "member,code,password,markets\nT123,351.0,secret,M7\nTotal,1,,\nAs of May,,,"
    traders = load(text, "meff.traders").venue.sessions
    assert [name for name, each in traders.items() if each.trader] == [
        "M7.T123351",
        "M7.T123351.md",
    ]


def test_the_notes_on_a_long_list_are_short(load):
    text = HEAD + "".join(f"Floor {n}\nD{n},fix,,secret\nSubtotal,1,,\n" for n in range(100))
    assert load(text).notes == (
        "a.csv: skipped as titles or notes: line 2, line 5, line 8, line 11, line 14 and 95 more",
        "a.csv: skipped as totals: line 4, line 7, line 10, line 13, line 16 and 95 more",
    )
