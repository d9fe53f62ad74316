"""The 14 primitives."""

import pytest

from tests.rig.literal import MmtpSocket, Sle, conx_req, data_msg, primitive, sle_order

ORDER = sle_order(b"IR", b"A", 1, 9500)
QUICK = 'sessions = [{ name = "SLE01", protocol = "mmtp", heartbeat_s = 0.1 }]'


def error(code, last_sequence, frame=b""):
    return b"%02d00%08d%04d%b" % (code, last_sequence, len(frame), frame)


def test_the_frames_are_as_long_as_the_tables_say():
    assert (len(conx_req()), len(ORDER), len(data_msg(1, b"F01", ORDER))) == (
        47,
        226,
        24 + 64 + 226,
    )


def test_each_logon_failure_has_its_own_reason(venue):
    first = Sle(venue).start()
    for port in first.ports:
        for logon, reason in [
            (conx_req(b"SLE02"), b"02"),
            (conx_req(b"NOBODY"), b"03"),
            (conx_req(b"FIRM1"), b"03"),
            (conx_req(version=b"0213"), b"05"),
            (conx_req(options=b"1" * 16), b"06"),
            (conx_req(), b"07"),
            (conx_req(password=b"hunter22"), b"08"),
        ]:
            second = MmtpSocket(port)
            second.send(logon)
            second.expect(12, reason)
            second.expect_closed()
    first.rest(b"IR", b"A", 1, 9500)


def test_passwords_are_never_stored_or_echoed(venue):
    firm = Sle(venue).start()
    for frame in (conx_req(), primitive(10, b"short test0001"), primitive(77, b"test0001")):
        firm.way_in.send(frame)
        answer = firm.way_in.receive()
        assert (answer[5:7], b"test0001" in answer) == (b"90", False)
    venue.stop()
    for file in (venue.output, venue.data / "journal" / "data.mdb"):
        assert b"test0001" not in file.read_bytes()


def test_restart_from_blank_or_from_any_id(venue):
    firm = Sle(venue).start()
    outcomes = [firm.rest(b"IR-%d" % n, b"A", 1, 9500) for n in range(3)]
    assert firm.last_id == b"C03"
    for message_id, first in ((b"", 0), (b"C01", 1), (b"C03", 3)):
        firm.way_out.close()
        firm.start_out(message_id)
        assert [firm.expect(b"0172", 288) for _ in outcomes[first:]] == outcomes[first:]
        firm.way_out.ping()
    firm.rest(b"IR-3", b"A", 1, 9500)
    assert firm.last_id == b"C04"


@pytest.mark.parametrize("unissued", [b"C02", b"C00", b"C1", b"F01"])
def test_an_id_never_issued_is_refused_and_can_be_corrected(venue, unissued):
    firm = Sle(venue).start()
    firm.rest(b"IR", b"A", 1, 9500)
    firm.way_out.close()
    way_out = MmtpSocket(firm.ports[1]).log_on()
    way_out.send(primitive(20, unissued.ljust(24)))
    way_out.expect(22, b"03" + unissued.ljust(24))
    way_out.send(primitive(20, b"C01".ljust(24)) * 2)
    way_out.expect(21, b"00000001" + b"C01".ljust(24))
    way_out.expect(22, b"04" + b"C01".ljust(24))


def test_both_paths_pick_up_after_the_process_dies(venue):
    firm = Sle(venue)
    assert firm.start_in() == b""
    firm.send(ORDER)
    firm.send(b"BAD".ljust(16) + b"9999")
    firm.way_in.ping()
    venue.sigkill()
    venue.start()
    assert firm.start_in() == b"F02"
    firm.start_out()
    assert firm.expect(b"0144", 101)[:3] == b"BAD"
    assert firm.expect(b"0172", 288)[:2] == b"IR"


def test_a_new_day_changes_what_blank_means(venue):
    firm = Sle(venue).start()
    firm.rest(b"OLD", b"A", 1, 9500, validity=b"F")
    venue.post("clock/roll")
    firm.rest(b"NEW", b"A", 1, 9500)
    venue.post("sessions/SLE01/disconnect")
    assert firm.start_in() == b"F02"
    firm.start_out(b"")
    assert firm.expect(b"0172", 288)[:3] == b"NEW"
    venue.ctl("disconnect", "SLE01")
    venue.ctl("reset", "SLE01")
    assert firm.start_in() == b""


def test_logoff_by_either_side_ends_only_that_path(venue):
    firm = Sle(venue).start()
    firm.rest(b"IR", b"A", 1, 9500)
    firm.way_in.send(primitive(13, b"0100000001"))
    firm.way_in.expect(14, b"00000001")
    firm.way_in.expect_closed()
    assert venue.get("sessions/SLE01")["paths"] == ["out"]
    firm.start_in()
    venue.ctl("logout", "SLE01", "--path", "out")
    firm.way_out.expect(13, b"0100000001")
    firm.way_out.send(primitive(14, b"00000001"))
    firm.way_out.expect_closed()
    firm.way_in.ping()


def test_ping_and_sync_both_ways(venue):
    firm = Sle(venue).start()
    firm.rest(b"IR", b"A", 1, 9500)
    firm.way_in.send(primitive(93, b"Ping0002\x03\x02") + primitive(99) + primitive(24))
    firm.way_in.expect(93, b"PONG0002\x03\x02")
    firm.way_in.expect(25, b"00000001" + b"F01".ljust(24))
    venue.ctl("ping", "SLE01", "--path", "out")
    assert firm.way_out.receive()[5:15] == b"93PING0020"
    venue.ctl("sync", "SLE01")
    firm.way_out.expect(24)
    firm.way_out.send(primitive(25, b"00000001" + b"C01".ljust(24)))
    firm.way_out.ping()


def test_heartbeats_and_then_a_silent_member_is_pinged_and_dropped(start_venue):
    way_out = MmtpSocket(Sle(start_venue(QUICK)).ports[1]).log_on()
    kinds = [frame[5:7] for frame in iter(lambda: way_out.receive(heartbeats=True), b"")]
    assert kinds[0] == b"99"
    assert [kind for kind in kinds if kind != b"99"] == [b"93", b"13"]


def test_a_wrong_sequence_number_is_not_acted_on(venue):
    firm = Sle(venue).start()
    firm.rest(b"IR", b"A", 1, 9500)
    for sequence, code in ((3, 1), (1, 2)):
        frame = data_msg(sequence, b"F09", ORDER)
        firm.way_in.send(frame)
        firm.way_in.expect(90, error(code, 1, frame))
    firm.rest(b"NEXT", b"A", 1, 9500)
    assert len(venue.get("orders")) == 2


@pytest.mark.parametrize(("block", "length"), [(b"E0", 72), (b"M0", 128)])
def test_the_other_admin_blocks(venue, block, length):
    firm = Sle(venue).start()
    firm.way_in.send(data_msg(1, b"F01", ORDER + b" " * 84, block, length))
    firm.expect(b"0172", 288)


def test_malformed_primitives_get_err_ind_and_the_path_lives_on(venue):
    firm = Sle(venue).start()
    good = data_msg(1, b"F01", ORDER)
    for path, frame, code in [
        (firm.way_in, primitive(42), b"03"),
        (firm.way_in, primitive(24, b"x"), b"03"),
        (firm.way_in, primitive(13, b"0x00000001"), b"03"),
        (firm.way_in, primitive(93, b"PING0009abc"), b"03"),
        (firm.way_in, primitive(93, b"WHAT0000"), b"03"),
        (firm.way_in, data_msg(1, b"", ORDER), b"03"),
        (firm.way_in, data_msg(1, b"F01", ORDER, b"ZZ"), b"03"),
        (firm.way_in, data_msg(1, b"F01", ORDER, b"E1", 72), b"03"),
        (firm.way_in, primitive(20, b" " * 24), b"04"),
        (firm.way_out, good, b"04"),
    ]:
        path.send(frame)
        assert path.receive()[5:9] == b"90" + code, frame
    firm.rest(b"IR", b"A", 1, 9500)


@pytest.mark.parametrize("broken", [b"GET / HTTP/1.1\r\n", b"\x02000599\x03", b"\x02000899x"])
def test_broken_framing_gets_err_ind_and_ends_the_connection(venue, broken):
    firm = Sle(venue).start()
    stranger = MmtpSocket(firm.ports[0])
    stranger.send(broken)
    stranger.expect(90, error(3, 0))
    stranger.expect_closed()
    firm.way_in.send(data_msg(1, b"F01", ORDER) + broken)
    firm.way_in.expect(90, error(3, 1))
    firm.way_in.expect(13, b"0300000001")
    firm.way_in.expect_closed()
    firm.expect(b"0172", 288)


def test_rejects_made_during_a_long_replay_keep_their_place(venue):
    firm = Sle(venue)
    firm.start_in()
    bad = [b"%-16d9999" % n for n in range(12_000)]
    for each in bad[:8000]:
        firm.send(each)
    firm.way_in.ping()
    firm.start_out()
    for each in bad[8000:]:
        firm.send(each)
    assert [firm.expect(b"0144", 101)[:16] for _ in bad] == [each[:16] for each in bad]


def test_pongs_do_not_put_the_heartbeats_off(start_venue):
    way_out = MmtpSocket(Sle(start_venue(QUICK)).ports[1]).log_on()
    for _ in range(2000):
        way_out.send(primitive(93, b"PING0000"))
        if way_out.receive(heartbeats=True) == primitive(99):
            return
    pytest.fail("no heartbeat")


def test_a_deaf_path_asks_for_the_data_again(venue):
    firm = Sle(venue).start()
    firm.rest(b"IR", b"A", 1, 9500)
    venue.ctl("deafen", "SLE01")
    firm.send(ORDER)
    firm.way_in.ping()
    firm.way_in.close()
    assert firm.start_in() == b"F01"
    assert len(venue.get("orders")) == 1
