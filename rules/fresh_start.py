"""Finding the logon after which the client made no more errors, so that the rest can be judged alone."""

import time
from array import array
from collections.abc import Callable, Iterable, Sequence

from ..analyzer.state.model import Message
from ..protocol.timing import SECOND
from .advice import FreshStart
from .family import Family
from .judge import Fault, Judge
from .result import Finding
from .rule import ERROR


def _party(session: str) -> str:
    """A session's label without its segment, since a client may come back through another gateway."""
    return session.rpartition("@")[0] or session


class History:
    """When logons began and when errors last happened. A finding keeps only its first few repeats."""

    def __init__(self) -> None:
        self._openings = array("q")
        self._pending: dict[tuple[str, str], int] = {}
        self._logged_on: dict[str, int] = {}
        """For each Session and Firm, when its latest accepted logon began."""
        self._errors: dict[tuple[str, str], int] = {}
        """For each rule, and each Session and Firm, when it was last broken."""

    def watching(self) -> Family:
        """Hooks for a judge. They hold no rule, and add nothing to the cost of a business message."""
        family = Family("History")
        family.after("negotiate", "establish")(self._requested)
        family.after("establishment-ack")(self._accepted)
        return family

    def _requested(self, judge: Judge, request: Message) -> None:
        link, began = request.link, min(request.at, request.time_ns)
        if (request.kind == "negotiate" or link.negotiated is None) and link.settings.selection.has(link, began):
            self._openings.append(began)
            self._pending[_party(request.session), link.gateway.address] = began

    def _accepted(self, judge: Judge, ack: Message) -> None:
        link, party = ack.link, _party(ack.session)
        began = self._pending.pop((party, link.gateway.address), None)
        if began is not None and not link.backup and link.settings.selection.has(link, ack.at):
            self._logged_on[party] = began

    def noting(self, on_fault: Callable[[Fault], None]) -> Callable[[Fault], None]:
        def note(fault: Fault) -> None:
            if fault.severity == ERROR:
                self._blame(fault.rule.id, fault.link.session.label, max(event.at for event in fault.events))
            on_fault(fault)

        return note

    def _blame(self, rule: str, session: str, at: int) -> None:
        key = rule, _party(session)
        self._errors[key] = max(at, self._errors.get(key, 0))

    def absorb(self, others: Iterable["History"], findings: Iterable[Finding]) -> None:
        """Joins the histories of separate passes. `findings` has those that were made outside any of them."""
        for finding in findings:
            if finding.severity == ERROR:
                self._blame(finding.rule, finding.session, finding.evidence[-1].time_ns)
        for other in others:
            self._openings += other._openings
            for party, began in other._logged_on.items():
                self._logged_on[party] = max(began, self._logged_on.get(party, 0))
            for key, at in other._errors.items():
                self._errors[key] = max(at, self._errors.get(key, 0))

    def fresh_start(self, findings: Sequence[Finding]) -> FreshStart | None:
        """A session must have logged on again after its own errors, unless the capture has no logon of it at all."""
        broken = {finding.rule for finding in findings if finding.counts_against}
        errors = [(party, at) for (rule, party), at in self._errors.items() if rule in broken]
        if not errors:
            return None
        last_error, last_logon = max(at for _, at in errors), max(self._logged_on.values(), default=0)
        if last_logon <= last_error or any(self._logged_on.get(party, last_logon) <= at for party, at in errors):
            return None
        began = min(opening for opening in self._openings if opening > last_error)
        seconds, nanoseconds = divmod(began, SECOND)
        fraction = f".{nanoseconds:09d}".rstrip("0").rstrip(".")
        return FreshStart(began, time.strftime(f"%Y-%m-%dT%H:%M:%S{fraction}Z", time.gmtime(seconds)))
