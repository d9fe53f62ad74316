"""The times, headers and levels of the files that `simvenue feed` reads."""

import pytest

from simvenue.codecs.market import Phase
from simvenue.ops.errors import UserError
from simvenue.ops.feed.check import Target, read

TARGET = Target("X", 10_000, 1, 0, 0, 10**12, Phase.CONTINUOUS, False, False)


@pytest.fixture
def script(tmp_path):
    def script(text, name="flow.csv", level=None):
        (tmp_path / name).write_text(text, "utf-8")
        return read(tmp_path / name, TARGET, level)

    return script


def orders_at(heading, times):
    return f"{heading};side;quantity;price\n" + "".join(f"{t};buy;1;99\n" for t in times.split("|"))


def book(events):
    """The side, the quantity and the cents of each order that is left."""
    left = {}
    for step in (step for event in events for step in event.steps):
        if step.do == "enter":
            left[step.name or len(left)] = f"{step.side} {step.quantity} {step.price // 10_000}"
        elif step.do == "cancel":
            del left[step.name]
    return list(left.values())


@pytest.mark.parametrize(
    ("heading", "times", "span_s"),
    [
        ("time", "0|0.25|7", 7),
        ("time", "0.25|0.5", 0.25),
        ("time", "930|990", 60),
        ("time", "34200|34500", 300),
        ("time", "46083.1|46083.35", 0.25),
        ("time", "46083.123456789|46083.623456781", 0.5),
        ("time", "46083.100000000006|46083.200000000004", 0.1),
        ("time", "86399|86470", 71),
        ("time", "100000|100002", 2),
        ("time", "1780000000|1780000003.5", 3.5),
        ("time", "1780000000000|1780000003000", 3),
        ("time", "1780000000000.0|1780000003000.0", 3),
        ("time", "1780000000000000|1780000003000000", 3),
        ("time", "1780000000000000000|1780000003000000000", 3),
        ("time", "1.78e+18|1.780000003e+18", 3),
        ("time", "46100.4166666667|46100.4167476852", 7),
        ("time", "46100,4166666667|46101,4166666667", 86_400),
        ("time", "46100.41666667|46100.41674769", 7),
        ("time", "46100.4166695602|46100.4166724537|46100.4166753472", 0.5),
        ("time", "095959|100001", 2),
        ("time", "202605110959|202605111001", 120),
        ("time", "20260511095959|20260511100001", 2),
        ("time", "20260511095959900|20260511100000100", 0.2),
        ("time", "9:59|10:01", 120),
        ("time", "9:59|09:59:30", 30),
        ("time", "9h59|10h01", 120),
        ("time", "30:00.2|30:01.7", 1.5),
        ("time", "11:59:59 AM|12:00:01 PM|1:00 p.m.", 3601),
        ("time", "12:00 AM|1:00 AM", 3600),
        ("time", "0 days 23:59:59|1 days 00:00:01.500000", 2.5),
        ("time", "09:00:00Z|10:00:05+01:00", 5),
        ("time", "2026-03-29T01:59:59+01:00|2026-03-29T03:00:01+02:00", 2),
        ("time", "2026-03-29 01:59:59 CET|2026-03-29 01:00:01 UTC", 2),
        ("time", "2026-05-11|2026-05-11 00:00:04.000000001", 4),
        ("time", "20260511T095959|20260511T100001", 2),
        ("time", "20260511-23:59:59.500|20260512-00:00:00.750", 1.25),
        ("time", "05/11/2026 9:59|05/11/2026 10:00", 60),
        ("time", "5/12/26 11:59 PM|5/13/26 12:01 AM", 120),
        ("time", "31/05/2026 23:59|01/06/2026 00:01", 120),
        ("time", "01.06.2026 23:59|02.06.2026 00:01", 120),
        ("time", "11-May-2026 23:59|May 12, 2026 00:01", 120),
        ("date;time", "2026-05-11;23:59|2026-05-12;00:01", 120),
        ("Timestamp", "1|3", 2),
        ("time_ms", "0|1500", 1.5),
        ("Time (µs)", "34200000000|34201000000", 1),
        ("time [ns]", "0|2000000", 0.002),
        ("Time in minutes", "1|3", 120),
        ("time_s", "93000|93100", 100),
        ("time_hhmmss", "93000|93100", 60),
        ("time_hhmm", "959|1001", 120),
        ("time_days", "0.375|0.5", 10_800),
    ],
)
def test_a_time_is_read_right(script, heading, times, span_s):
    events = list(script(orders_at(heading, times)))
    assert len(events) == times.count("|") + 1
    assert events[-1].time_s - events[0].time_s == pytest.approx(span_s, abs=1e-3)


@pytest.mark.parametrize(
    ("times", "complaint"),
    [
        ("93000|93100", "2: time: 93000 may be seconds, or hours, minutes and seconds"),
        ("09.30|09.31", "2: time: 09.30 may be seconds, or a time of day"),
        ("0930|1001", "2: time: 0930 may be seconds, or hours and minutes"),
        ("34200000|34202000", "2: time: 34200000 may be seconds, or milliseconds"),
        ("93000000|93100000", "2: time: 93000000 may be seconds"),
        ("34200000000000|34202000000000", "2: time: 34200000000000 may be seconds"),
        ("0.416666667|0.416747685", "2: time: 0.416666667 may be seconds, or one of Excel's"),
        ("0.375|0.375694444", "2: time: 0.375 may be seconds, or one of Excel's"),
        ("46100.41667|46100.41675", "2: time: 46100.41667 may be seconds, or one of Excel's"),
        ("1780000000|1780000003000", "3: time: is no time in seconds since 1970"),
        ("5|1780000000", "3: time: is no time in seconds,"),
        ("1.78E+12|1.78E+12", "2: time: is in scientific notation"),
        ("01/06/2026 23:59|02/06/2026 00:01", "3: time: its date may have the day or the month"),
        ("2026-05-11T09:00Z|2026-05-11T10:00", "3: time: is a date and time, and the first"),
        ("23:59|00:01", "3: time: is before that of the row above"),
        ("13:00 PM|14:00 PM", "2: time: must be a number, or as 09:30"),
        ("-1|0", "2: time: is below 0"),
    ],
)
def test_an_unclear_time_is_refused(script, times, complaint):
    with pytest.raises(UserError, match=f"line {complaint}"):
        list(script(orders_at("time", times)))


BOOK = ["buy 30 9925", "sell 40 10075"]


@pytest.mark.parametrize(
    "text",
    [
        "Time,Type,Size,Order ID,Price,Direction\n1,1,30,7,992500,1\n2,1,40,8,1007500,-1",
        "side,price,qty,ref,Event Type,Time (sec),venue\nB,992500,30,7,1,1,x\nS,1007500,40,8,1,2,x",
        ",0,1,2,3,4,5\n0,1,1,7,30,992500,1\n1,2,1,8,40,1007500,-1",
        "V1,V2,V3,V4,V5,V6\n1,1,7,30,992500,1\n2,1,8,40,1007500,-1",
        "# time,type,id,size,price,direction\n1,1,7,30,992500,1\n2,1,8,40,1007500,-1",
        "Monday\n1,1,7,30,992500,1\n2,1,8,40,1007500,-1\nTotal,,,70,,\nEnd of file",
        "time,type,id,size,price,direction\n1,1,7,30,992500,1\n"
        "id,time,type,size,price,direction\n8,2,1,40,1007500,-1",
        "time,id,quantity,price,note,side\n1,7,30,99.25,1,buy\n2,8,40,100.75,1,sell",
        ",id,side,qty,price,validity\n0,7.0,buy,30.0,99.25,NaN\n1,8.0,sell,40.0,100.75,NaN",
        "Orders\nside,quantity,price\nbuy,30,$99.25\nAfternoon\nprice,side,quantity\n100.75,sell,40",
    ],
)
def test_the_header_decides(script, text):
    assert book(script(text)) == BOOK


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("a,b,c,d,e,f\n1,1,7,30,992500,1", "1: is a header whose columns are unknown"),
        ("time,type,size,nr,price,direction\n1,1,30,7,992500,1", "1: the column 'id' is missing"),
        ("side,quantity,price,stop\nbuy,1,99,98", "1: unknown column 'stop'"),
        ("buy,1,99\nside,quantity,price\nbuy,1,99", "1: is above the header"),
        ("side,quantity,price\nbuy,1,NaN", "2: price: may be missing, or mean a market order"),
        ("time,side,quantity,price\n1,buy,1,99\n2", "3: must have 4 cells, and has 1"),
    ],
)
def test_an_unclear_file_is_refused(script, text, complaint):
    with pytest.raises(UserError, match=f"line {complaint}"):
        list(script(text))


def test_what_was_skipped_and_assumed_is_told(script):
    read_once = script("Monday\n" + orders_at("time", "1780000000000|1780000003000") + "Total;;2;")
    list(read_once)
    assert read_once.notes() == [
        "flow.csv: skipped as titles or notes: line 1",
        "flow.csv: skipped as totals: line 5",
        "flow.csv: times read as: milliseconds since 1970, over 3 s in all",
    ]


# Two better bids push the first out of sight. One of them goes, and a lower bid appears.
BIDS = "1,1,1,10,990000,1\n2,1,2,20,991000,1\n3,1,3,30,992000,1\n4,3,3,30,992000,1\n"


@pytest.mark.parametrize(
    ("name", "level", "last", "cents"),
    [
        ("X_message_1.csv", None, "5,1,4,40,980000,1", [9800]),
        ("X_message_1 (2).csv", None, "5,3,99,5,990000,1", [9900]),
        ("X_message_2.csv", None, "5,1,4,40,980000,1", [9910, 9800]),
        ("X_message_10.csv", None, "5,1,4,40,980000,1", [9900, 9910, 9800]),
        ("renamed_1.csv", None, "5,1,4,40,980000,1", [9900, 9910, 9800]),
        ("renamed.csv", 1, "5,1,4,40,980000,1", [9800]),
    ],
)
def test_the_level_shows_which_orders_have_gone(script, name, level, last, cents):
    assert [int(each.split()[2]) for each in book(script(BIDS + last, name, level))] == cents
