"""A case of the guide's second part may not fit the session."""

from simvenue.ops.certification.applications import go_through


def test_a_case_that_does_not_fit_the_session_is_left_out_or_not_run(venue):
    [case] = go_through(venue.begin("SLE02", "P05.1"), None).cases
    assert (case.verdict, case.reason) == ("not-run", "SLE02 routes for no other member")
    assert "P05.1" not in venue.post("certifications", session="SLE02")["to_do"]
