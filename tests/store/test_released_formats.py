"""A journal that a release wrote opens whole in every later one. Never make the files again."""

import gzip
import json
import shutil
from pathlib import Path

from tests.rig.literal import Sle, Utp
from tests.rig.venue import simvenue


def unpack(name, journal):
    journal.mkdir()
    packed = Path(__file__).with_name(name).read_bytes()
    (journal / "data.mdb").write_bytes(gzip.decompress(packed))


def test_format_1_pruned_after_chaos_on_five_protocols(tmp_path):
    unpack("format-1-pruned.mdb.gz", tmp_path / "journal")
    verdicts = json.loads(simvenue("replay", "--data", tmp_path, "--verify", "--json").stdout)
    assert (len(verdicts), sum(each["records"] for each in verdicts)) == (32, 1923)
    simvenue("export", "--data", tmp_path, "--trades", tmp_path / "trades.csv")
    assert len((tmp_path / "trades.csv").read_text().splitlines()) == 1 + 65


def test_format_1_with_all_three_protocols_a_lost_tail_and_a_kill(venue):
    venue.stop()
    journal = venue.data / "journal"
    shutil.rmtree(journal)
    unpack("format-1.mdb.gz", journal)
    simvenue("replay", "--data", venue.data, "--verify")

    orders = venue.start().get("orders")
    assert [(each["session"], each["open"], each["filled"]) for each in orders] == [
        ("FIRM1", 9, 3),
        ("FIRM1", 1, 0),
        ("SLE01", 5, 0),
        ("SLE01", 5, 0),
        ("UTP01", 2, 0),
    ]
    assert orders[0]["average_price"] == "98.00"
    sle = Sle(venue)
    assert sle.start_in() == b"F01"
    sle.start_out(b"C02")
    assert sle.expect(b"0172", 288)[:5] == b"IR-02"
    direct = Utp(venue)
    direct.sent = 1
    direct.log_on().expect(b"a", 60, 7)
    firm = venue.member(number=8)
    firm.send("2", "7=2|16=2")
    firm.expect("35=8|34=2|43=Y|11=first|1=ACC")
