"""Brings a patient's alerts into line with the findings. Nothing else raises, reopens or closes an alert.

Doing it twice changes nothing. The patient is locked throughout.
"""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Q

from monitor.alerts import steps
from monitor.alerts.models import Alert, AlertEvent
from monitor.alerts.rules.catalogue import CLOSING_NOTES, ClosedBy, Kind, Severity
from monitor.alerts.rules.findings import Finding
from monitor.alerts.rules.judge import Judgement
from monitor.alerts.rules.samples import MINUTE
from monitor.alerts.signals import asks
from monitor.alerts.steps import ASKS, Action, last_step
from monitor.patients.models import Patient
from monitor.vitals.assessment import RECENT
from monitor.vitals.precedence import Origin, minute_of

DISCHARGED = "The patient was discharged."
NOT_ENDED = "What ended it no longer stands."
LONGEST_ESCALATION_WAIT = timedelta(days=1)


class Occasion(NamedTuple):
    """Why there is a review.

    Attributes:
        changed_from: The earliest time whose facts have changed. Only that can raise an alert about the past.
        arrived_from: The same, for facts that are new. Only those tell anybody about the past.
        by_timer: Only the timer raises an alert about what has not come, since it may be on its way in.
    """

    changed_from: datetime | None
    arrived_from: datetime | None
    by_timer: bool


class Reconciliation:
    def __init__(self, patient: Patient, judged: Judgement, occasion: Occasion) -> None:
        self.patient, self.judged, self.occasion = patient, judged, occasion
        self.clock, self.now = judged.clock, judged.clock.now
        self.alerts = self._load()
        self.taken_back = steps.load(self.alerts)

    def run(self) -> list[Alert]:
        """Gives the alerts that are unresolved, and the resolved ones that had a say."""
        continued = [(alert, _continuation(alert, self.judged.findings)) for alert in self.alerts]
        pairs: list[tuple[Finding, Alert | None, bool]] = [
            (self.judged.rates.settled(alert.finding), alert, False) for alert, by in continued if not by
        ]
        for finding in self.judged.findings:
            own = [alert for alert, by in continued if by is finding]
            pairs.append((finding, self._merged(own) if own else None, True))
        # An alert must be settled before any that it could stand for.
        pairs.sort(key=lambda pair: (bool(pair[0].kind.row.covered_by), not pair[0].subject, pair[0].start))
        for finding, alert, is_found in pairs:
            if alert and self._may_change(alert, finding, is_found):
                self._settle(alert, finding, is_found)
            elif not alert and self._needs_alert(finding):
                self._raise(finding)
        return self.alerts

    def _load(self) -> list[Alert]:
        wanted = Q(state__in=[Alert.State.OPEN, Alert.State.ACKNOWLEDGED]) | Q(snoozed_until__gt=self.now)
        # An unanswered call opens again what was resolved in the last hour.
        lately = self.now - RECENT - MINUTE
        wanted |= Q(resolved_at__gte=min(lately, self.occasion.changed_from or lately))
        earliest: dict[str, datetime] = {}
        for finding in filter(self._is_in_question, self.judged.findings):
            for family in (finding.family, *finding.kind.row.covered_by):
                earliest[family] = min(finding.start, earliest.get(family, finding.start))
        for family, start in earliest.items():
            kinds = [kind for kind in Kind if kind.row.family == family]
            wanted |= Q(kind__in=kinds, last_seen_at__gte=start)
        return list(self.patient.alerts.filter(wanted).order_by("pk"))

    def _has_changed(self, time: datetime | None) -> bool:
        return bool(time and self.occasion.changed_from and time >= self.occasion.changed_from)

    def _has_arrived(self, finding: Finding) -> bool:
        return bool(self.occasion.arrived_from and finding.breached_at >= self.occasion.arrived_from)

    def _may_be_news(self, finding: Finding) -> bool:
        """Reading the same past again, with another method or other rules, is no news."""
        is_present = not (finding.recovered or self.clock.is_older(finding.last_seen, RECENT))
        return is_present or self._has_arrived(finding)

    def _is_past(self, finding: Finding) -> bool:
        return finding.recovered or self.judged.is_old(finding)

    def _is_in_question(self, finding: Finding) -> bool:
        """The past was judged when it was the present, and is judged again only if its facts change."""
        return self._has_changed(finding.breached_at) or not self._is_past(finding)

    def _may_change(self, alert: Alert, finding: Finding, is_found: bool) -> bool:
        if not alert.closed_itself or (is_found and self._is_in_question(finding)):
            return True
        return self._has_changed(alert.resolved_at) and finding.breached_at >= self.judged.facts.horizon

    def _needs_alert(self, finding: Finding) -> bool:
        if not (self.patient.ward_id and self._is_in_question(finding)) or self._stand_in(finding, None):
            return False
        if finding.only_asks_for_a_count:
            # Nobody can count the past.
            return not (self.judged.is_old(finding) or self.judged.is_counted(finding))
        if finding.kind.row.closed_by is ClosedBy.ENDING and not (finding.raises and self.occasion.by_timer):
            self.clock.look_again_in(MINUTE / 2 if self.occasion.by_timer else timedelta())
            return False
        return True

    def _raise(self, finding: Finding) -> None:
        alert = Alert(patient=self.patient, ward=self.patient.ward, raised_at=self.now, opened_at=self.now)
        alert.describe(finding)
        alert.retrospective, alert.steps = self.judged.is_old(finding) or not self._may_be_news(finding), []
        alert.save()
        steps.add(alert, Action.RAISED, self.now)
        if until := max(filter(None, (self._snooze_of(one, finding) for one in self.alerts)), default=None):
            steps.add(alert, Action.HELD, self.now, until=until)
            steps.show_answers(alert)
            alert.save()
            self.clock.has_come(until)
        else:
            self._tell(alert, Action.RAISED)
        self.alerts.append(alert)

    def _snooze_of(self, alert: Alert, new: Finding) -> datetime | None:
        """When it ends, if it holds `new` back. It quietens a machine, and no further than the nurse saw."""
        step = last_step(alert)
        if new.severity == Severity.CRITICAL or new.entry or not (alert.snoozed and step):
            return None
        is_alike = step.seen.family in new.kind.row.snoozed_by and step.seen.side == new.side
        holds = is_alike and step.ward_id == self.patient.ward_id and not new.is_worse_than(step.seen)
        return alert.snoozed_until if holds else None

    def _settle(self, alert: Alert, finding: Finding, is_found: bool) -> None:
        before, stored, last = alert.finding, dict(vars(alert)), last_step(alert)
        if is_found:
            alert.withdrawn = alert.unsupported = False
        elif finding.kind.row.closed_by is ClosedBy.FIX:
            alert.withdrawn = True
        elif self._has_changed(finding.breached_at) and finding.start >= self.judged.facts.horizon:
            # Unless its data has gone, it is for a nurse to judge an episode that the rules no longer find.
            alert.withdrawn |= steps.rests_on(finding, self.taken_back)
            alert.unsupported = not alert.withdrawn and finding.kind.row.closed_by is not ClosedBy.ENDING
        alert.describe(finding)
        why = self._why_ask_again(alert, before, last) if last else ""
        has_lost_its_answer = last.action in ASKS and not alert.is_open if last else is_found
        if note := self._why_closed(alert, last, is_found, bool(why)):
            self._close(alert, note)
        elif alert.closed_itself and (finding.raises or not finding.kind.is_silence):
            why = why or ("The patient was readmitted." if alert.note == DISCHARGED else "")
            self._ask_again(alert, why or "What closed it no longer stands.")
        elif why:
            self._ask_again(alert, why, last)
        elif has_lost_its_answer and not alert.closed_itself:
            self._ask_again(alert, "What answered it was struck out.")
        elif last and last.action not in ASKS and alert.is_open:
            steps.show_answers(alert)
            steps.add(alert, Action.RESTORED, self.now, "What opened it again was taken back.", seen=None)
        elif alert.is_open:
            if alert.version and last and last.action == Action.RAISED:
                alert.note = ""  # What it last asked for was taken back.
            self._escalate_if_due(alert)
        elif last and not alert.closed_itself and len(alert.steps) < len(alert.stored_steps):
            steps.show_answers(alert)  # An earlier one was struck out, and its words go with it.
        if vars(alert) != stored:
            alert.save()

    def _why_ask_again(self, alert: Alert, before: Finding, last: AlertEvent) -> str:
        """An answer covers only what the nurse could see. So does a message that is still unanswered."""
        finding = alert.finding
        if last.action == Action.UNANSWERED:
            return "A call went unanswered."
        # Striking out a better value also raises the severity, but only to what it was.
        is_newer = finding.breached_at > before.breached_at or finding.entry > before.entry
        may_be_news, has_risen = self._may_be_news(finding), is_newer and finding.severity > before.severity
        if (may_be_news and finding.is_worse_than(last.seen)) or (has_risen and self._has_arrived(finding)):
            return "It has got worse."
        has_lost_its_recovery = before.recovered and not finding.recovered
        if last.action == Action.RESOLVED:
            if has_lost_its_recovery and last.seen.recovered and (may_be_news or self.occasion.arrived_from):
                return NOT_ENDED
            if finding.lasts and finding.kind.is_silence:
                self.clock.has_come(last.seen.breached_at + finding.lasts)
            went_on = may_be_news and finding.went_on_after(last.seen)
            return "It went on after the alert was resolved." if went_on else ""
        if alert.retrospective and finding.last_seen > before.last_seen and not self.judged.is_old(finding):
            return "Newer values show that it went on."
        if has_lost_its_recovery:
            return NOT_ENDED
        if last.ward_id != self.patient.ward_id and (alert.is_open or alert.is_urgent or not alert.ended_at):
            return "The patient has come from another ward."
        if last.until is None or (finding.recovered and last.action != Action.HELD):
            return ""
        if last.action != Action.ACKNOWLEDGED:
            return "The snooze has ended." if self.clock.has_waited(last.time, last.until) else ""
        is_overdue = not self._was_followed_up(alert, last) and self.clock.has_waited(last.time, last.until)
        return "It was acknowledged, but nothing has been recorded since." if is_overdue else ""

    def _was_followed_up(self, alert: Alert, answer: AlertEvent) -> bool:
        values = (one for part in self.judged.assessment.parts for one in part.latest)
        was_observed = any(one.origin == Origin.HAND and one.source_id > answer.last_entry for one in values)
        return was_observed or any(step.was_spoken_of and step.pk > answer.pk for step in alert.steps)

    def _why_closed(self, alert: Alert, last: AlertEvent | None, is_found: bool, has_news: bool) -> str:
        finding, counted_at = alert.finding, self.judged.rates.counted_at
        if self.patient.ward_id is None:
            return DISCHARGED
        if not is_found and finding.kind.row.closed_by in (ClosedBy.ENDING, ClosedBy.FIX):
            return CLOSING_NOTES[finding.family]
        if alert.withdrawn:
            return "The data behind this alert was withdrawn."
        # An urgent episode that arrived after the count is still left for review.
        came_later = last and last.seen.recovered and counted_at and minute_of(last.time) > counted_at
        if self.judged.is_counted(finding) and not came_later:
            return "The rate was counted by hand."
        if alert.unsupported and finding.only_asks_for_a_count:
            return "The readings no longer call for a count."
        if other := self._stand_in(finding, alert):
            return f"Alert {other.pk} stands for it."
        awaited = last and last.action in (Action.ACKNOWLEDGED, Action.SNOOZED) and not last.seen.recovered
        is_over = finding.recovered and (awaited or alert.closed_itself) and not has_news
        return CLOSING_NOTES[finding.family] if is_over else ""

    def _stand_in(self, finding: Finding, alert: Alert | None) -> Alert | None:
        """An alert that makes one for this finding needless. A resolved one covers only what went before."""
        has_own, is_new = alert and not alert.is_resolved, self._has_changed(finding.breached_at)
        is_live = alert.is_live if alert else not self._is_past(finding)
        for other in (one for one in self.alerts if not one.withdrawn and one.finding.stands_for(finding)):
            if not other.is_resolved and (other.is_live or not is_live):
                return other
            if not (has_own or (is_new and finding.went_on_after(other.finding))):
                return other
        return None

    def _close(self, alert: Alert, note: str) -> None:
        if not alert.is_resolved:
            alert.state, alert.resolved_at, alert.note = Alert.State.RESOLVED, self.now, note
            steps.add(alert, Action.RESOLVED, self.now, note, seen=None)
        if alert.closed_itself:
            alert.ended_at = alert.ended_at or alert.last_seen_at

    def _ask_again(self, alert: Alert, why: str, after: AlertEvent | None = None) -> None:
        """An open alert keeps its place on the way to escalation. An unanswered one never becomes history."""
        last = last_step(alert)
        was_answered = not (alert.closed_itself and last and last.action in ASKS)
        if alert.retrospective or (alert.is_resolved and was_answered):
            alert.retrospective = self.judged.is_old(alert.finding)
        if not alert.is_open:
            alert.opened_at, alert.escalations = self.now, 0
            alert.escalated_at = alert.last_escalated_at = None
        alert.state, alert.note, alert.version = Alert.State.OPEN, why, alert.version + 1
        alert.acknowledged_at = alert.acknowledged_by = alert.snoozed_until = None
        alert.resolved_at = alert.resolved_by = None
        call = after.call if after and after.action == Action.UNANSWERED else None
        steps.add(alert, Action.REOPENED, self.now, why, call=call)
        self._tell(alert, Action.REOPENED, was_untold=bool(after and after.action == Action.HELD))

    def _tell(self, alert: Alert, action: str, was_untold: bool = False) -> None:
        if alert.is_live or was_untold or self._has_arrived(alert.finding):
            asks.send(Alert, alert=alert, action=action, now=self.now)
        self._escalate_if_due(alert)

    def _escalate_if_due(self, alert: Alert) -> None:
        """Again and again until somebody answers. For what is not urgent now, each wait is twice the last."""
        since = alert.last_escalated_at or alert.opened_at
        doublings = 0 if alert.is_urgent else min(alert.escalations, 11)
        wait = min(self.judged.limits.escalate_minutes * MINUTE * 2**doublings, LONGEST_ESCALATION_WAIT)
        if not alert.retrospective and self.clock.has_waited(since, since + wait):
            alert.escalated_at, alert.last_escalated_at = alert.escalated_at or self.now, self.now
            alert.escalations += 1
            again = f"Still unanswered: escalation {alert.escalations}." if alert.escalations > 1 else ""
            steps.add(alert, Action.ESCALATED, self.now, again, seen=None)
            asks.send(Alert, alert=alert, action=Action.ESCALATED, now=self.now)
            self._escalate_if_due(alert)

    def _merged(self, alerts: list[Alert]) -> Alert:
        """The least dealt with, which takes in the other unresolved ones. Resolved ones stay as history."""
        alerts.sort(key=lambda one: (one.is_open, not one.is_resolved, one.last_seen_at, one.pk))
        alert = alerts.pop()
        for twin in (other for other in alerts if not other.is_resolved):
            self.alerts.remove(twin)
            steps.merge(twin, alert, self.now)
        return alert


def _continuation(alert: Alert, findings: list[Finding]) -> Finding | None:
    """The finding that goes on with the alert: the one that began with it, or else the last it touches."""
    touching = [finding for finding in findings if finding.continues(alert.finding)]
    if alert.closed_itself and alert.finding.kind.row.closed_by in (ClosedBy.ENDING, ClosedBy.COUNT):
        # What began after the thing that closed it is another episode.
        touching = [finding for finding in touching if finding.start <= alert.started_at]
    return max(touching, key=lambda finding: (finding.start == alert.started_at, finding.start), default=None)
