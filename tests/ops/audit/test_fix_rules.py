"""Each FIX rule is tripped by a wrong member, and by none of the right ones that are like it."""

from random import Random

import pytest

from simvenue.codecs.events.faults import FaultStruck, NumberSet, WatchEnded
from simvenue.codecs.faults.fault import Fault, Settings
from simvenue.codecs.faults.trigger import Direction, Trigger
from simvenue.ops.audit.rules import RULES
from simvenue.ops.audit.text import as_text
from tests.ops.audit.script import Script

ON = "logon; idle 1;"  # each side has used the numbers 1 and 2
GAP = f"{ON} <x 8 11=A; < 8 11=B;"  # the venue's 3 is lost
FILLED = "< 8 34=3 43=Y; < 8 34=4 43=Y;"
ASKED = f"{ON} > D 11=A 44=9; > 0; >x D 11=B; > D 11=C; pause 0.1; < 2 7=3 16=0;"  # 3 to 6
SKIP_4 = "> 4 34=4 43=Y 123=Y 36=5;"
SERVED = f"again 3; {SKIP_4} again 5; again 6;"
RESTING = f"{ON} > D 11=A; < 8 11=A 150=0 39=0;"
REPLACED = f"{RESTING} > G 11=B 41=A; < 8 11=B 41=A 150=5 39=0;"
GIVEN_UP = "drop No reply to the test request"
PROMPTED = "pause 1.2; < 1 112=T; > 0 112=T;"
VARIED = "".join(f"> D 11=V{n} 44={n}; < 8 11=V{n} 150=0 39=0;" for n in range(100))
ALIKE = "".join(f"> D 11=V{n} 44={n % 3}; < 8 11=V{n} 150=0 39=0;" for n in range(100))
MORE_VARIED = "".join(f"> D 11=V{n} 44={n}; < 8 11=V{n} 150=0 39=0;" for n in range(100, 300))
NOT_RETRIED = "".join(f"> D 11=N{n} 44=0.{n}1;" for n in range(4))
TWIN = "> D 11=A 44=0.5 {}; <x 8 11=A 150=0; drop; pause 1; logon; > 2 7={} 16=0; > D 11=B 44=0.5 {}; < 8 11=B 150=0;"  # noqa: E501
STAMP = "60=20270115-08:00:00.123"

WRONG = [
    ("gap-ignored", f"{GAP} idle 3"),
    ("gap-ignored", f"{GAP} < 1 112=T; > 0 112=T; idle 1"),
    ("gap-ignored", f"{GAP} < 0; < 0; <x 0; < 0; > 2 7=7 16=0"),
    ("gap-ignored", f"{GAP} < 0; < 0; < 0; drop; logon; > 2 7=8 16=0"),
    ("logon-gap-ignored", f"{ON} <x 8; drop; logon; idle 3"),
    ("gap-abandoned", f"{GAP} > 2 7=3 16=0; <x 8 34=3 43=Y; < 8 34=4 43=Y; idle 7"),
    ("gap-abandoned", f"{GAP} > 2 7=3 16=0; drop; logon; idle 3"),
    ("garbled-frame-accepted", f"{ON} <! 8; idle 4"),
    ("garbled-frame-accepted", f"{ON} <! 8; < 8; <x 8; < 8; > 2 7=5 16=0"),
    ("garbled-frame-accepted", f"{ON} <! 8; {'< 8;' * 6} drop; pause 1; logon; > 2 7=8 16=0"),
    ("garbled-frame-accepted", f"{ON} <! 8; < 8; < 8; pause 0.4; < 8; drop; logon; > 2 7=6 16=0"),
    ("resend-request-wrong", f"{GAP} > 2 7=4 16=0"),
    ("resend-request-wrong", f"{GAP} > 2 7=3 16=2"),
    ("resend-request-wrong", f"{ON} <x 8; <x 8; < 8; > 2 7=3 16=3; < 8 34=3 43=Y; idle 8"),
    ("resend-request-loop", f"{GAP}" + f"> 2 7=3 16=0; {FILLED}" * 20),
    ("good-frame-lost", f"{ON} fault split; < 8; < 0; > 2 7=3 16=0"),
    ("sequence-reset-ignored", f"{ON} < 4 36=9; < 0; > 2 7=3 16=0"),
    (
        "sequence-reset-ignored",
        f"{ON} <x 0; <x 0; < 8; > 2 7=3 16=0; < 4 34=3 43=Y 123=Y 36=5; > 2 7=4 16=0",
    ),
    ("good-message-refused", f"{ON} < 8; < 8 34=3 43=Y; > 5 58=MsgSeqNum_too_low"),
    ("good-message-refused", f"{ON} < 8; < 8 34=3 43=Y; > 3 45=3 371=34"),
    ("good-message-refused", f"{ON} < 8 34=2 43=Y; drop;" * 3),
    ("low-number-accepted", f"{ON} < 8; < 8 34=2; idle 3"),
    ("reset-discards-reports", f"{ON} <x 8; drop; logon 141=Y; idle 3"),
    ("restart-point-wrong", f"{ON} <x 8; drop; logon 789=4"),
    ("restart-point-wrong", f"{ON} <x 8 1180=D 1181=1; drop; logon 141=Y 1180=D 1181=1"),
    ("numbers-lost", f"{ON} drop; refused A 34=1!MsgSeqNum too low"),
    ("numbers-lost", f"{ON} pause 0.5; drop; refused A 34=2!MsgSeqNum too low"),
    ("number-reused", f"{ON} > D 34=2 11=A; > D 11=B 34=2"),
    ("resend-request-ignored", f"{ASKED} idle 3"),
    ("resend-request-ignored", f"{GAP} < 2 7=2 16=0; > 2 7=3 16=0; {FILLED} idle 3"),
    ("resend-incomplete", f"{ASKED} again 3; again 5; again 6"),
    ("resend-incomplete", f"{ASKED} again 3; {SKIP_4} again 5; idle 3"),
    ("resend-incomplete", f"{ASKED} again 6; again 5; {SKIP_4} again 3; idle 3"),
    ("resend-beyond-range", f"{ON} > D 11=A; > D 11=B; < 2 7=3 16=3; again 3; again 4"),
    ("resend-unflagged", f"{ASKED} > D 34=3 11=A 44=9; > D 34=5 11=B"),
    ("resend-unflagged", f"{ASKED} again 3; > 4 34=4 123=Y 36=5"),
    ("resend-changed", f"{ASKED} again 3 44=8"),
    ("resend-time-wrong", f"{ASKED} again 3 122="),
    ("resend-time-wrong", f"{ASKED} again 3 122=20270115-08:00:01.100"),
    ("admin-message-replayed", f"{ASKED} again 3; again 4; again 5; again 6"),
    ("gap-fill-wrong", f"{ASKED} again 3; > 4 43=Y 123=Y 36=8"),
    ("gap-fill-wrong", f"{ASKED} again 3; > 4 34=4 43=Y 123=Y 36=4"),
    ("gap-fill-wrong", f"{ON} < 2 7=2 16=0; > 4 34=2 43=Y 123=Y 36=4; > 0"),
    ("gap-fill-wrong", f"{ASKED} > 4 36=8"),
    ("order-sent-again", f"{RESTING} drop; logon; > D 11=A"),
    ("order-sent-again", f"{ON} > D 11=A; > D 11=A; < 8 11=A 150=0; < 8 11=A 150=8 103=6"),
    ("order-sent-again", ON + TWIN.format(STAMP, 3, STAMP)),
    ("order-sent-again", ON + VARIED + TWIN.format("", 103, "")),
    ("gap-fill-wrong", f"{ASKED} again 3; > 4 34=4 43=Y 123=Y 36=6; again 5; again 6"),
    ("number-skipped", f"{ON} > 0 34=5"),
    ("order-id-reused", f"{RESTING} > D 11=A 44=5"),
    ("stale-order-id", f"{REPLACED} idle 3; > F 11=C 41=A"),
    ("request-on-finished-order", f"{RESTING} < 8 11=A 150=F 39=2; idle 3; > F 11=B 41=A"),
    ("throttle-ignored", ON + "throttled; pause 0.1;" * 30),
    ("heartbeat-missed", "logon;" + PROMPTED * 3),
    ("heartbeat-missed", ON + PROMPTED * 6),
    ("heartbeat-missed", f"{ON} pause 1.2; < 1; pause 1.8; < 5; drop No reply to the test request"),
    ("test-request-ignored", f"{ON} < 1 112=T; idle 3"),
    ("test-request-ignored", f"{ON} {'< 8;' * 300} < 1 112=S; > 0 112=S; < 1 112=T; idle 3"),
    ("test-request-ignored", f"{ON} {'< 8;' * 2000} < 1 112=T; idle 19"),
    ("test-request-ignored", f"{ON} < 1 112=T; > 0 112=U; idle 3"),
    ("dead-line-unnoticed", f"{ON} fault silence; unheard 4"),
    ("dead-line-unnoticed", f"{ON} fault silence; unheard 1; > 1 112=T; unheard 5"),
    ("logout-ignored", f"{ON} < 5; idle 2; drop logged out by the venue, with no reply"),
    ("logout-ignored", f"{ON} < 5; drop;" * 2),
    ("reconnect-storm", "refused; pause 0.05;" * 10),
    ("logon-loop", ON + "drop; pause 0.5; logon;" * 7),
    ("gap-ignored", f"{GAP} idle 3; <! 8; idle 8; <x 8; drop; logon; idle 8"),
    ("resend-request-wrong", f"{GAP} > 2 7=4 16=3; < 1 112=T; idle 8"),
    ("logon-not-first", "refused D!the first message is of type 'D', not a Logon"),
    ("garbled-frame-sent", f"{ON} noise"),
    ("malformed-message", f"{ON} > D; malformed 45=3 373=1"),
    ("orders-gap-filled", f"{ASKED} > 4 34=3 43=Y 123=Y 36=7; idle 3"),
    ("needless-resend-request", f"{ON} < 8; > 2 7=2 16=0"),
    ("reset-risks-reports", f"{ON} < 8; drop; logon 141=Y; idle 3"),
    ("message-counted-behind-gap", f"{ON} <x 8; < 5; > 5; drop; logon; > 2 7=4 16=0"),
    ("number-stored-late", f"{ON} > D 11=A; drop; refused A 34=3!MsgSeqNum too low; logon"),
    ("garbled-frame-answered", f"{ON} <! 8; > 3 45=3"),
    ("sent-before-logon-answer", "logon unanswered=; > D 11=A"),
    ("possible-double-order", ON + TWIN.format("", 3, "")),
    ("possible-double-order", ON + VARIED + MORE_VARIED + NOT_RETRIED + TWIN.format("", 303, "")),
    ("throttle-reached", ON + "throttled; pause 0.1;" * 5),
    ("throttle-ignored", f"{ON} idle 3; fault throttle;" + "throttled; pause 0.03;" * 30),
    (
        "gap-fill-wrong",
        ON
        + "".join(
            f"< 2 7={n} 16=0; > 4 34={n} 43=Y 123=Y 36={n + 1}; > 0 34={n + 2};" for n in (2, 4, 6)
        ),
    ),
    ("gap-ignored", f"{GAP} < 5; > 5; drop; logon; < 1 112=T; idle 8"),
    ("message-rejected", f"{ON} > D; malformed 45=3 373=2"),
]

RIGHT = {
    "asks to the end": f"{GAP} > 2 7=3 16=0; {FILLED} idle 8",
    "asks to 999999": f"{GAP} > 2 7=3 16=999999; {FILLED} idle 8",
    "asks for the gap alone": f"{GAP} > 2 7=3 16=3; < 8 34=3 43=Y; idle 8",
    "drops what is early": f"{GAP} > 2 7=3 16=3; < 8 34=3 43=Y; < 0; > 2 7=4 16=4; idle 8",
    "asks in chunks": (
        f"{ON} <x 8; <x 8; < 8; > 2 7=3 16=3; < 8 34=3 43=Y; > 2 7=4 16=4; < 8 34=4 43=Y; idle 8"
    ),
    "asks for each early message": f"{GAP} {'< 8;' * 20} {f'> 2 7=3 16=0; {FILLED}' * 21} idle 8",
    "has not had time": f"{GAP} idle 2",
    "wakes from a stall": f"{GAP} pause 30; > 0; > D 11=A; > 2 7=3 16=0; {FILLED} idle 8",
    "syncs its store for each report": f"{ON} {'< 8;' * 300} < 1 112=T; idle 7; > 0 112=T",
    "is behind in reading": f"{ON} {'< 8;' * 1500} < 1 112=T; idle 4; > 0 112=T",
    "answers early, and then asks": f"{GAP} < 1 112=T; > 0 112=T; > 2 7=3 16=0; {FILLED} idle 8",
    "leaves a test behind a gap": f"{GAP} < 1 112=T; > 2 7=3 16=0; {FILLED} idle 8",
    "leaves a test behind its own gap": f"{ON} < 8; drop; logon; < 1 112=T; > 2 7=3 16=0; idle 8",
    "times out on a second gap": (
        f"{GAP} > 2 7=3 16=0; <x 8 34=3 43=Y; idle 4; drop; logon; > 2 7=3 16=0; {FILLED} idle 8"
    ),
    "names its next number": f"{ON} <x 8; drop; logon 789=3; < 8 34=3 43=Y; idle 8",
    "loses the frames after a garbled one": (
        f"{ON} <! 8; < 2 7=2 16=0; < 1 112=T; idle 2; > 2 7=3 16=0; {FILLED} idle 8"
    ),
    "asks for the status after a reset": f"{ON} <x 8; drop; logon 141=Y; > AF; idle 8",
    "logs out on a low number": f"{ON} < 8 34=2; > 5 58=MsgSeqNum_too_low; idle 3",
    "has an old store": "logon 34=500; > 5 58=MsgSeqNum_too_low; drop",
    "rejects a changed tag": f"{ON} fault set-tag 34; < 8 34=9; > 5 58=Sequence_gap; idle 8",
    "uses numbers on failed logons": f"{ON} drop; refused; pause 0.5; refused; logon; idle 3",
    "uses none on failed logons": f"{ON} drop; refused; pause 0.5; logon 34=3; idle 3",
    "retries five times a second": "refused; pause 0.2;" * 30,
    "resends": f"{ASKED} {SERVED} idle 8",
    "resends slowly": f"{ASKED} again 3; idle 2; {SKIP_4} idle 2; {SERVED} idle 4",
    "resends twice when asked twice": f"{ASKED} < 2 7=3 16=0; {SERVED} {SERVED} idle 8",
    "resends a price in other digits": f"{ASKED} again 3 44=9.00; {SERVED} idle 8",
    "is asked for what it never sent": f"{ON} < 2 7=3 16=8; > 4 34=3 43=Y 123=Y 36=3; idle 8",
    "is cut in a resend": f"{ASKED} again 3; drop; logon; idle 8",
    "flags a copy": f"{RESTING} drop; logon; > D 11=A 97=Y",
    "enters a lost one again": f"{ON} >x D 11=A; drop; logon 141=Y; > D 11=A; < 8 11=A 150=0",
    "often repeats its orders": ON + ALIKE + TWIN.format("", 103, ""),
    "cancels across a fill": f"{RESTING} < 8 11=A 150=F 39=2; pause 0.5; > F 11=B 41=A",
    "cancels what a lost fill ended": f"{RESTING} <x 8 11=A 150=F 39=2; pause 3; > F 11=B 41=A",
    "cancels after a refused replace": (
        f"{RESTING} > G 11=B 41=A; < 9 11=B 41=A 39=8; idle 3; > F 11=C 41=A"
    ),
    "looks at its clock once a second": ON + PROMPTED * 5,
    "is late after each order": ON + f"> D; {PROMPTED}" * 12,
    "logs on and off": ON + "> 5; drop logged out by the member; logon;" * 9,
    "cannot agree": f"{ON} < 0 34=1;" + "> 5 58=too_low; drop; logon;" * 9,
    "keeps its pace under a fault": (
        ON + "> H; pause 0.05;" * 60 + "fault throttle;" + "throttled; pause 0.05;" * 60
    ),
    "goes on after counting a Logout": f"{GAP} < 5; > 5; drop; logon; < 1 112=T; > 0 112=T; idle 8",
    "is silenced": f"{ON} fault stop-reading; pause 1.2; < 1; pause 1.8; {GIVEN_UP}",
    "meets a stalled venue": f"{ON} pause 1.2; < 1; pause 9; < 5; {GIVEN_UP}",
    "gives up a dead line": f"{ON} fault silence; unheard 2; > 1 112=T; unheard 2; drop",
    "answers a Logout": f"{ON} < 5; > 5; drop logged out by the venue;" * 2,
    "is killed twice after a duplicate": f"{ON} < 8 34=2 43=Y; kill;" * 2,
}


def rules_of(audit):
    return [each.rule for each in (*audit.findings, *audit.advice)]


@pytest.mark.parametrize(("rule", "text"), WRONG, ids=[rule for rule, _ in WRONG])
def test_one_mistake_is_one_finding(rule, text):
    audit = Script(text).audit()
    assert rules_of(audit) == [rule], as_text(audit)
    assert bool(audit.advice) == (RULES[rule].severity == "advice")


def test_every_fix_rule_has_a_wrong_member():
    ours = {name for name, rule in RULES.items() if rule.fix and not rule.drill}
    assert {rule for rule, _ in WRONG} == ours


@pytest.mark.parametrize("member", RIGHT)
@pytest.mark.parametrize("knows_kills", [False, True])
def test_a_correct_member_gets_no_finding(member, knows_kills):
    audit = Script(RIGHT[member]).audit(knows_kills=knows_kills)
    assert not audit.findings, as_text(audit)


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        ("good-message-refused", f"{ON} < 8 34=2 43=Y; drop"),
        ("logout-ignored", f"{ON} < 5; drop"),
        ("numbers-lost", f"{ON} > D 11=A; drop; refused A 34=3!MsgSeqNum too low"),
    ],
)
def test_a_hang_up_counts_only_if_it_is_known_not_to_be_a_kill(rule, text):
    assert rules_of(Script(text).audit(knows_kills=True)) == [rule]
    assert not Script(text).audit().findings
    assert not Script(text.replace("drop", "kill")).audit(knows_kills=True).findings


def test_a_reset_that_the_session_imposes_is_only_advice():
    audit = Script(f"{ON} <x 8; drop; logon 141=Y; idle 3").audit(resets_at_logon=True)
    assert rules_of(audit) == ["reset-risks-reports"]


def test_an_unflagged_gap_fill_does_not_hide_numbers_that_fall_back():
    text = f"{ON} < 2 7=2 16=0; > 4 34=2 123=Y 36=3; > D 11=A; > D 11=B; > 0 34=3"
    assert sorted(rules_of(Script(text).audit())) == ["number-reused", "resend-unflagged"]


@pytest.mark.parametrize(("kind", "verb"), [("lose-outbound", "<x"), ("bad-checksum", "<!")])
def test_a_member_that_a_gap_silences_is_shown_the_fault_and_charged_with_the_gap(kind, verb):
    script = Script(ON)
    lost = Fault(kind, Trigger(direction=Direction.OUT), Settings())
    script.emit(FaultStruck(1, lost, frame=b"8"))
    script.play(f"{verb} 8; < 8; pause 1.2; < 1; pause 1.8; < 5; {GIVEN_UP}; logon; idle 8")
    found = {each.rule: each for each in script.audit().findings}
    assert sorted(found) == ["gap-ignored", "heartbeat-missed"]
    assert any(kind in each.description for each in found["heartbeat-missed"].evidence)


def test_an_ignored_request_is_said_to_have_stood_behind_a_gap_only_if_it_did():
    early = f"{GAP} < 2 7=2 16=0; > 2 7=3 16=0; {FILLED} idle 3"
    assert "behind a gap" in Script(early).audit().findings[0].summary
    assert "behind a gap" not in Script(f"{ASKED} idle 3").audit().findings[0].summary


def test_a_member_has_time_to_read_a_resend_that_the_journal_does_not_show():
    script = Script(f"{ON} {'< 8;' * 400} drop; logon")
    script.emit(WatchEnded())
    script.play("> 2 7=3 16=0; < 1 112=T; idle 9; > 0 112=T")
    assert not script.audit().findings


@pytest.mark.parametrize(("last", "rules"), [(0, []), (4, ["gap-ignored"])])
@pytest.mark.parametrize("is_lost", [True, False])
def test_a_resend_that_the_journal_does_not_show_has_numbers_beyond_the_last_seen(
    is_lost, last, rules
):
    script = Script(GAP + "<x 8; <x 8" * is_lost)
    if not is_lost:
        script.emit(NumberSet(Direction.OUT, was=5, number=7))
    script.play(f"unwatch; > 2 7=3 16={last}; < 8 34=7; idle 9")
    assert rules_of(script.audit()) == rules


def test_a_changed_text_excuses_nothing():
    assert rules_of(Script(f"{ON} fault set-tag 58; <x 8; < 8; idle 3").audit()) == ["gap-ignored"]


def test_instances_are_counted_and_the_first_is_shown():
    [finding] = Script(f"{GAP} idle 3; <x 8; < 8; idle 7").audit().findings
    assert finding.count == 2
    assert [(each.direction, each.fate, each.description) for each in finding.evidence] == [
        ("out", "lost", "ExecutionReport 3 (ClOrdID=A)"),
        ("out", "", "ExecutionReport 4 (ClOrdID=B)"),
        ("in", "", "Heartbeat 5"),
    ]


def test_what_needs_more_time_is_undecided():
    assert Script(f"{GAP} idle 1").audit().undecided == ["gap-ignored"]
    assert Script(f"{GAP} > 2 7=3 16=0; {FILLED}").audit().undecided == []


def test_a_bound_that_limits_the_verdict_is_stated():
    audit = Script(f"{ON} {VARIED} > D 11=V0", window=10).audit()
    assert not audit.findings
    assert "Only the last 10 requests were kept for comparison." in audit.limits


def test_a_member_s_text_cannot_steer_a_terminal():
    text = as_text(Script(f"{ON} < 8 34=2 43=Y; > 5 58=too_low\x1b[2J\x9b").audit())
    assert "too low\\x1b[2J\\x9b" in text
    assert text.replace("\n", "").isprintable()


@pytest.mark.parametrize("seed", range(20))
def test_no_conversation_breaks_the_auditor(seed):
    random = Random(seed)
    numbers = ("0", "1", "2", "3", "5", "9", "9" * 17)
    values = (*numbers, "Y", "Y", "A", "-1", "1.5", "\xb2", "x" * 3000)
    tags = (7, 11, 16, 39, 41, 43, 45, 52, 97, 108, 112, 122, 123, 141, 150, 789, 1181)

    def step():
        if random.random() < 0.2:
            return random.choice(("drop; logon", "idle 3", "refused", "fault split", "noise"))
        fields = [f"{tag}={random.choice(values)}" for tag in random.sample(tags, 7)]
        fields += [f"{tag}={random.choice(numbers)}" for tag in (34, 36) if random.random() < 0.4]
        verb = random.choice((">", ">", ">x", "<", "<", "<x", "<!"))
        return " ".join([verb, random.choice("01234458DFGA"), *fields])

    audit = Script(";".join(["logon", *(step() for _ in range(60))])).audit(knows_kills=seed % 2)
    assert as_text(audit).replace("\n", "").isprintable()
