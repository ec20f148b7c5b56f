import re
from datetime import timedelta

import pytest
from django.urls import reverse

from monitor.alerts import answers
from monitor.patients.models import AuditEvent
from monitor.work import heartbeat
from tests.monitor.alerts.courses import MINUTE, NOW


@pytest.fixture
def post(client, nurse, alert):
    client.force_login(nurse)

    def send(action, headers=None, **data):
        response = client.post(reverse(f"alerts:{action}", args=[alert.pk]), data, headers=headers)
        alert.refresh_from_db()
        return response

    return send


def test_acknowledging_records_who_when_and_why(post, alert, nurse):
    assert post("acknowledge", note="Sat her up", next="/board/?q=a").url == "/board/?q=a"
    assert (alert.state, alert.acknowledged_by, alert.acknowledged_at) == ("acknowledged", nurse, NOW)
    assert alert.note == "Sat her up"
    assert AuditEvent.objects.get(action="acknowledged alert").patient == alert.patient


def test_htmx_is_told_that_alerts_changed(post, alert):
    assert (
        "alerts-changed" in post("snooze", {"HX-Request": "true"}, minutes=30, note="Treated")["HX-Trigger"]
    )
    assert alert.snoozed_until == NOW + 30 * MINUTE


@pytest.mark.parametrize("onward", ["https://example.org/", "//example.org/", "home", ""])
def test_next_stays_on_this_site(post, alert, onward):
    assert post("resolve", next=onward, note="Seen").url == alert.get_absolute_url()


@pytest.mark.parametrize("minutes", ["", "0", "481", "soon"])
def test_a_snooze_needs_a_bounded_expiry(post, alert, minutes):
    assert post("snooze", {"HX-Request": "true"}, minutes=minutes).status_code == 400
    assert alert.state == "open"


@pytest.mark.parametrize("late", ["acknowledge", "snooze", "resolve"])
def test_a_late_click_does_not_undo_a_resolution(post, alert, admin, late):
    answers.resolve(alert, admin, "Counted 16")
    post(late, minutes=30, note="Going now")
    assert (alert.state, alert.resolved_by, alert.note) == ("resolved", admin, "Counted 16")
    assert alert.events.last().note == "Going now"


def test_a_double_click_records_once(post, alert):
    post("acknowledge", note="Seen")
    post("acknowledge", note="Seen")
    assert [event.action for event in alert.events.all()] == ["raised", "acknowledged"]


def test_another_wards_nurse_can_neither_see_nor_answer(post, client, alert, other_nurse):
    client.force_login(other_nurse)
    assert post("resolve").status_code == 404
    assert "Ada Example" not in client.get(reverse("alerts:list")).text


def test_the_list_puts_open_alerts_first_and_filters(bedside, client, nurse):
    bedside.upload([28] * 5 + [16] * 10 + [4] * 5)
    answers.acknowledge(bedside.patient.alerts.get(kind="rr_low"), nurse)
    client.force_login(nurse)

    def listed(**filters):
        return [alert.kind for alert in client.get(reverse("alerts:list"), filters).context["page"]]

    assert listed() == listed(state="?", kind="?") == ["rr_high", "rr_low"]
    assert listed(state="acknowledged") == listed(kind="rr_low") == ["rr_low"]
    assert listed(state="resolved") == []


def test_a_note_stays_text(post, client, alert):
    post("acknowledge", note="<b>bold</b>")
    page = client.get(alert.get_absolute_url()).text
    assert "&lt;b&gt;bold" in page
    assert "<b>bold" not in page


def test_the_list_says_when_no_worker_is_raising_alerts(client, nurse):
    client.force_login(nurse)
    assert "No worker is running" in client.get(reverse("alerts:list")).text
    heartbeat.touch()
    assert "No worker is running" not in client.get(reverse("alerts:list")).text


@pytest.mark.parametrize("action", ["resolve", "snooze"])
def test_quietening_an_urgent_alert_takes_a_reason(post, client, alert, action):
    assert "Give a reason" in client.get(post(action, minutes=30, note="  ").url).text
    assert alert.state == "open"
    alert.severity = alert.Severity.WARNING
    alert.save()
    post(action, minutes=30)
    assert alert.state != "open"


def test_a_page_drawn_before_it_got_worse_does_not_resolve_it(post, alert, bedside):
    drawn = alert.version
    bedside.wear([36] * 3)
    post("resolve", note="Settled", version=drawn)
    assert (alert.state, alert.events.last().note) == ("open", "Settled")


def test_an_urgent_alert_heads_every_staff_page_until_it_is_acknowledged(post, client, alert, other_nurse):
    def shown(address):
        page = client.get(address).text
        return "<title>(1) Urgent · " in page, "1 urgent alert</strong> <span>Alder Ward, bed A1" in page

    for address in ("/board/", "/board/wall/", "/alerts/", reverse("accounts:security")):
        assert shown(address) == (True, True)
    assert shown(reverse("notifications:alarm")) == (False, True)
    assert shown("/no-such-page/") == (False, False)
    for outsider in (other_nurse, alert.patient.user):
        client.force_login(outsider)
        assert shown(reverse("accounts:security")) == (False, False)
    answers.acknowledge(alert, other_nurse)
    client.force_login(alert.ward.nurses.get())
    assert shown("/board/") == (False, False)


def test_past_episodes_are_resolved_together_but_only_those_that_the_page_showed(bedside, client):
    bedside.upload(([28] * 5 + [16] * 10) * 3, NOW - timedelta(days=1))
    client.force_login(bedside.nurse)
    page = client.get(reverse("dashboard:patient", args=[bedside.patient.pk])).text
    shown = re.findall(r'name="alert" value="([^"]+)"', page)
    bedside.upload([7] * 5 + [16] * 10, NOW - timedelta(hours=9))
    address = reverse("alerts:resolve_past", args=[bedside.patient.pk])
    assert "Give a reason" in client.post(address, {"alert": shown}, follow=True).text
    assert (
        "Resolved 3 past episodes" in client.post(address, {"alert": shown, "note": "Seen"}, follow=True).text
    )
    assert bedside.alerts == [("rr_high", "resolved")] * 3 + [("rr_low", "open")]
