"""The finding from what a patient says in their check-ins. Only a nurse ends it."""

from dataclasses import dataclass, replace

from monitor.alerts.rules.catalogue import Kind, Severity
from monitor.alerts.rules.facts import Complaint, Resolution
from monitor.alerts.rules.findings import Finding, Outcome, Reason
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

    def take(self, complaint: Complaint) -> None:
        # Chest pain that has since eased still needs an answer.
        earlier = self.finding.reasons if self.finding else ()
        told = [
            words for words in WARNINGS if words in complaint.warnings or Reason(words, news2.RED) in earlier
        ]
        measured = f" They measured: {', '.join(complaint.measured)}." if complaint.measured else ""
        self.finding = Finding(
            kind=Kind.CHECK_IN,
            severity=WARNINGS[told[0]],
            summary=f"{'. '.join(told)}.{measured}",
            start=self.finding.start if self.finding else complaint.time,
            breached_at=complaint.time,
            last_seen=complaint.time,
            entry=complaint.id,
            worse_entry=complaint.id,
            reasons=tuple(Reason(words, news2.RED) for words in told),
        )

    def note(self, resolution: Resolution) -> list[Finding]:
        """What a nurse has resolved is over, and the next complaint is judged by itself."""
        if resolution.is_undone or not (self.finding and resolution.seen.continues(self.finding)):
            return []
        ended, self.finding = replace(self.finding, outcome=Outcome.LAPSED), None
        return [ended]
