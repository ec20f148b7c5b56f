"""The finding from what a patient says in their check-ins. Only a nurse ends it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime

from monitor.alerts.rules.catalogue import Kind, Severity
from monitor.alerts.rules.facts import Clock, Complaint, Resolution
from monitor.alerts.rules.findings import Finding, Mark, Outcome, Reason, Source, with_mark
from monitor.vitals.assessment import RECENT
from rrcore import news2

# The answers that call for a nurse, the gravest first.
WARNINGS = {
    "Chest pain": Severity.CRITICAL,
    "Too breathless to speak": Severity.CRITICAL,
    "Confused or drowsy": Severity.CRITICAL,
    "More breathless": Severity.URGENT,
    "Feels worse": Severity.URGENT,
}


@dataclass
class Symptoms:
    finding: Finding | None = None
    resolved: list[Finding] = field(default_factory=list)

    def take(self, complaint: Complaint) -> None:
        # Chest pain that has since eased still needs an answer.
        earlier = self.finding.reasons if self.finding else ()
        told = [
            words for words in WARNINGS if words in complaint.warnings or Reason(words, news2.RED) in earlier
        ]
        measured = f" They measured: {', '.join(complaint.measured)}." if complaint.measured else ""
        marks, source = list(self.finding.marks if self.finding else ()), Source(False, complaint.id, True)
        for words in complaint.warnings:
            marks = with_mark(marks, Mark(words, 1, complaint.time, 1, source, by_person=True))
        self.finding = Finding(
            kind=Kind.CHECK_IN,
            severity=WARNINGS[told[0]],
            summary=f"{'. '.join(told)}.{measured}",
            start=self.finding.start if self.finding else complaint.time,
            breached_at=complaint.time,
            last_seen=complaint.time,
            marks=tuple(marks),
            entry=complaint.id,
            worse_entry=complaint.id,
            reasons=tuple(Reason(words, news2.RED) for words in told),
        )

    def note(self, resolution: Resolution) -> list[Finding]:
        """After a resolution the next complaint is judged by itself. Gives those that no longer count."""
        if resolution.is_undone or not (self.finding and resolution.seen.continues(self.finding)):
            return []
        known, self.finding = [*self.resolved, replace(self.finding, outcome=Outcome.LAPSED)], None
        self.resolved = [one for one in known if resolution.time - one.last_seen <= RECENT]
        return [one for one in known if one not in self.resolved]

    def findings(self, full_set_at: datetime | None, clock: Clock) -> Iterator[Finding]:
        """Like a value, a complaint counts for an hour. Once resolved, a nurse's full set replaces it."""
        for finding in filter(None, [*self.resolved, self.finding]):
            is_replaced = finding.outcome and full_set_at and full_set_at > finding.last_seen
            holds = not (is_replaced or clock.is_older(finding.last_seen, RECENT))
            yield replace(finding, holds=finding.severity if holds else None)
