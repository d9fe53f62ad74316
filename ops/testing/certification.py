"""Certification runs."""

from collections.abc import Iterable

from simvenue.ops.certification.results import Progress, Report
from simvenue.ops.testing.caller import Part


class Certification(Part):
    def runs(self) -> list[Progress]:
        return self._get(list[Progress], "certifications")

    def begin(
        self,
        session: str,
        cases: Iterable[str] = (),
        *,
        mandatory: bool = False,
        timeout_s: float | None = None,
        watch_s: float | None = None,
    ) -> Progress:
        chosen = {"session": session, "cases": list(cases), "mandatory": mandatory}
        return self._post(
            Progress, "certifications", **chosen, timeout_s=timeout_s, watch_s=watch_s
        )

    def progress(self, run_id: int, *, after: int = 0, wait_s: float = 0) -> Progress:
        """Waits up to `wait_s` for a step whose number is above `after`."""
        return self._get(Progress, "certifications/{}", run_id, after=after, wait_s=wait_s)

    def answer(
        self, run_id: int, step: int, value: object = None, *, skip: bool = False
    ) -> Progress:
        given = {"step": step, "value": value, "skip": skip}
        return self._post(Progress, "certifications/{}/answer", run_id, **given)

    def pause(self, run_id: int) -> Progress:
        return self._post(Progress, "certifications/{}/pause", run_id)

    def resume(
        self, run_id: int, *, timeout_s: float | None = None, watch_s: float | None = None
    ) -> Progress:
        patience = {"timeout_s": timeout_s, "watch_s": watch_s}
        return self._post(Progress, "certifications/{}/resume", run_id, **patience)

    def report(self, run_id: int) -> Report:
        return self._get(Report, "certifications/{}/report.json", run_id)

    def html_report(self, run_id: int) -> str:
        return self._text("certifications/{}/report.html", run_id)

    def junit_report(self, run_id: int) -> str:
        return self._text("certifications/{}/report.xml", run_id)
