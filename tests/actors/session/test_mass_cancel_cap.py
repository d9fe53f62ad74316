"""A session remembers only so many mass cancels that a trading unit has yet to answer."""

from simvenue.actors.session.routing import MAX_OPEN_MASS_CANCELS


def test_one_more_is_refused_until_the_unit_has_answered(start_venue):
    venue = start_venue()
    firm, ids = venue.member(judge=None), [f"m{n}" for n in range(MAX_OPEN_MASS_CANCELS)]
    venue.post("links/ccg/unit-2/hold")
    firm.socket.sendall(b"".join(firm.encode("q", f"11={each}|530=7") for each in ids[:-1]))
    assert [firm.expect("35=r|531=7|533=-1")[11] for _ in ids[:-1]] == ids[:-1]
    firm.send("q", f"11={ids[-1]}|530=7")
    firm.expect(f"35=r|11={ids[-1]}|531=7|533=-1")

    firm.send("q", "11=over|530=7")
    firm.expect("35=r|11=over|531=0|58=Too many mass cancels await a trading unit")

    venue.post("links/ccg/unit-2/restore")
    assert [firm.expect("35=r|531=7|533=0")[11] for _ in ids] == ids
    firm.send("q", "11=over|530=7")
    firm.expect("35=r|11=over|531=7|533=-1")
