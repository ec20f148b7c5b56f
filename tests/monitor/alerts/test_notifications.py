import os
import re
import socket
from concurrent.futures import wait
from datetime import timedelta

import pytest
from django.db import connections
from django.urls import reverse
from django.utils import timezone

from monitor.alerts import answers
from monitor.alerts.models import Alert
from monitor.notifications import coverage, dispatch, outbox
from monitor.notifications.forms import ChannelForm
from monitor.notifications.models import Channel, Delivery
from monitor.operations import tasks
from monitor.patients.models import AuditEvent, Ward
from monitor.work import runner
from tests.monitor.alerts import servers
from tests.monitor.alerts.courses import MINUTE, NOW


@pytest.fixture
def hook(db):
    with servers.webhook() as running:
        running.channel = Channel.objects.create(name="Hook", kind="apprise", target=running.url)
        yield running


@pytest.fixture
def mail(db, settings):
    with servers.mail_server() as running:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", running.port
        running.channel = Channel.objects.create(name="Desk", target="desk@example.org, night@example.org")
        yield running


def queued():
    return list(Delivery.objects.order_by("pk").values_list("channel__name", "occasion"))


def test_a_message_carries_a_link_and_nothing_of_the_patient(mail, hook, alert, settings):
    dispatch.drain()
    dispatch.drain()
    subject = "Breathboard: New alert on Alder Ward"
    body = f"New alert on Alder Ward. Severity: urgent.\n\n{settings.SITE_URL}/alerts/{alert.pk}/"
    (email,) = mail.received
    assert (email["Subject"], email["To"]) == (subject, "desk@example.org, night@example.org")
    assert email.get_content().split() == body.split()
    assert [message.split() for message in hook.received] == [f"{subject} {body}".split()]


def test_markup_in_a_wards_name_stays_text(mail, ward, alert):
    ward.name = "<!here>\nBcc: x"
    ward.save()
    dispatch.drain()
    assert mail.received[0]["Subject"] == "Breathboard: New alert on (!here) Bcc: x"


def test_a_failure_is_tried_again_later(hook, mail, alert, clock, caplog):
    hook.status, mail.reply = 503, "451 Busy"
    dispatch.drain()
    hook.status, mail.reply = 200, "250 OK"
    dispatch.drain()
    assert hook.received == mail.received == []
    assert (
        Delivery.objects.get(channel=mail.channel).error
        == "The mail server refused the message with code 451."
    )
    clock.shift(2 * MINUTE)
    dispatch.drain()
    assert len(hook.received) == len(mail.received) == 1
    assert set(Delivery.objects.values_list("status", "attempts")) == {("sent", 2)}
    assert "secret-token" not in caplog.text


def test_a_message_is_not_sent_until_every_address_has_it_and_nobody_gets_it_twice(mail, alert, clock):
    mail.unknown = {"night@example.org"}
    for _ in range(2):
        dispatch.drain()
        clock.shift(2 * MINUTE)
    assert Delivery.objects.values_list("status", "error").get() == (
        "pending",
        "The mail server refused 1 of the 2 addresses (number 2).",
    )
    mail.unknown = set()
    dispatch.drain()
    assert mail.envelopes == [["desk@example.org"], ["night@example.org"]]
    assert Delivery.objects.get().status == "sent"


@pytest.mark.parametrize(("status", "options"), [(302, ""), (303, "?redirect=yes"), (500, "?optional=yes")])
def test_a_redirect_or_an_optional_failure_is_not_sent(hook, alert, status, options):
    Channel.objects.update(target=hook.url + options)
    hook.status = status
    dispatch.drain()
    assert (Delivery.objects.get().status, hook.received) == ("pending", [])


@pytest.mark.django_db(transaction=True)
def test_an_urgent_message_goes_at_once_though_a_mail_server_is_silent(bedside, settings):
    with socket.create_server(("127.0.0.1", 0)) as silent, servers.webhook() as hook:
        settings.EMAIL_BACKEND, settings.EMAIL_TIMEOUT = "django.core.mail.backends.smtp.EmailBackend", 600
        settings.EMAIL_HOST, settings.EMAIL_PORT = silent.getsockname()
        dead = [Channel.objects.create(name=f"A{n}", target="desk@example.org").pk for n in range(3)]
        pager = Channel.objects.create(name="Pager", kind="apprise", target=hook.url)
        bedside.observe(acvpu="U")
        silent.settimeout(60)
        hanging = [silent.accept()[0] for _ in dead]
        wait([dispatch._pools[os.getpid(), pager.pk].submit(int)], 60)
        assert len(hook.received) == 1

        bedside.clock.shift(15 * MINUTE)
        tasks.tick()
        runner.drain()
        wait(dispatch.hand_out([pager.pk]), 60)
        assert "Escalation" in hook.received[1]
        for connection in (silent, *hanging):
            connection.close()
        wait(dispatch.hand_out(dead), 60)
    assert set(Delivery.objects.filter(status="sent").values_list("channel", flat=True)) == {pager.pk}


def test_each_escalation_brings_in_another_tier(bedside):
    for tier in (1, 2, 3):
        Channel.objects.create(name=str(tier), target="desk@example.org", escalations_only=True, tier=tier)
    bedside.observe(acvpu="U")
    heard = []
    for _ in range(4):
        bedside.wait(minutes=15)
        heard.append("".join(name for name, _ in queued()))
        Delivery.objects.all().delete()
    assert heard == ["1", "12", "123", "123"]


def test_admins_are_warned_of_a_ward_whose_alerts_would_reach_nobody(
    hook, alert, nurse, client, admin, clock
):
    def problems():
        return [problem for gap in coverage.gaps(Ward.objects.all()) for problem in gap.problems]

    client.force_login(admin)
    assert problems() == [] and "may reach nobody" not in client.get("/board/").text
    hook.status = 500
    dispatch.drain()
    assert problems() == ["every channel failed when it was last used"]
    hook.status = 200
    client.post(reverse("notifications:test_channel", args=[hook.channel.pk]))
    assert problems() == []
    Channel.objects.update(min_severity=Alert.Severity.CRITICAL)
    nurse.is_active = False
    nurse.save()
    for page in ("dashboard:board", "patients:wards", "notifications:channels"):
        assert "Alder Ward: no nurse, and no channel for new urgent alerts." in client.get(reverse(page)).text


def test_retries_end_in_a_visible_failure(mail, alert, clock, client, admin):
    mail.reply = "550 No"
    for _ in range(9):
        dispatch.drain()
        clock.shift(timedelta(hours=2))
    client.force_login(admin)
    assert "Failed after 8 attempts" in client.get(reverse("notifications:channels")).text


def test_a_worker_that_dies_while_sending_leaves_the_notification_due(hook, alert, clock, monkeypatch):
    def die(*args):
        raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(outbox, "send", die)
        dispatch.drain()
    clock.shift(2 * MINUTE)
    dispatch.drain()
    assert len(hook.received) == 1


def test_the_ticks_escalate_and_hand_out_what_is_due(hook, alert, clock, monkeypatch):
    monkeypatch.setattr(dispatch, "hand_out", dispatch.drain)
    clock.shift(15 * MINUTE)
    tasks.tick()
    runner.drain()
    tasks.tick()
    assert [message.split(" on ")[0] for message in hook.received] == [
        "Breathboard: New alert",
        "Breathboard: Escalation: alert not acknowledged",
    ]


def test_nobody_is_told_of_an_alert_already_acknowledged(hook, alert, nurse):
    answers.acknowledge(alert, nurse)
    dispatch.drain()
    assert hook.received == []
    assert not outbox.due(timezone.now()).exists()


def test_each_channel_hears_only_what_it_asked_for(bedside, ward, other_ward):
    wishes = {
        "own ward": {"ward": ward},
        "other ward": {"ward": other_ward},
        "off": {"enabled": False},
        "critical": {"min_severity": Alert.Severity.CRITICAL},
        "senior": {"escalations_only": True},
    }
    for name, wish in wishes.items():
        Channel.objects.create(name=name, target="desk@example.org", **wish)
    bedside.upload([28] * 5)
    bedside.wait(minutes=15)
    assert queued() == [("own ward", "raised"), ("own ward", "escalated"), ("senior", "escalated")]


def test_an_old_recording_with_many_episodes_sends_one_message(bedside):
    Channel.objects.create(name="Desk", target="desk@example.org")
    bedside.upload(([28] * 5 + [16] * 10) * 3, NOW - timedelta(days=6))
    assert (len(bedside.alerts), queued()) == (3, [("Desk", "retrospective")])


def test_the_test_button_says_what_happened(hook, client, admin):
    client.force_login(admin)
    url = reverse("notifications:test_channel", args=[hook.channel.pk])
    assert "A test was sent to Hook" in client.post(url, follow=True).text
    assert hook.received[0].startswith("Breathboard: test")
    hook.status = 500
    assert "The test to Hook failed" in client.post(url, follow=True).text


def test_an_apprise_url_is_kept_but_never_shown(hook, client, admin):
    client.force_login(admin)
    url = reverse("notifications:edit_channel", args=[hook.channel.pk])
    shown = client.get(url).text
    shown += client.post(url, {"name": "Pager", "kind": "apprise", "min_severity": 1}, follow=True).text
    assert Channel.objects.values_list("name", "target").get() == ("Pager", hook.url)
    assert "secret-token" not in shown + AuditEvent.objects.get(action="changed channel").detail


def test_addresses_are_stored_encrypted_and_another_key_fails_visibly(mail, hook, alert, settings):
    with connections["default"].cursor() as cursor:
        cursor.execute("SELECT target FROM notifications_channel")
        assert not re.search(r"example\.org|secret-token", str(cursor.fetchall()))
    key, settings.SECRET_KEY = settings.SECRET_KEY, "another key" * 5
    dispatch.drain()
    for channel in Channel.objects.all():
        assert "another secret key" in channel.last_error and "enter it again" in channel.public_target
        channel.save()
    settings.SECRET_KEY = key
    assert Channel.objects.get(name="Hook").target == hook.url


@pytest.mark.parametrize(
    ("kind", "target"),
    [
        ("email", ""),
        ("email", "desk@example.org, nobody"),
        ("apprise", ""),
        ("apprise", "nonsense://127.0.0.1"),
        ("apprise", "json://[127.0.0.1"),
        ("apprise", "json://127.0.0.1/a,json://127.0.0.1/b"),
        ("apprise", "json://127.0.0.1/?template=card.json"),
        ("apprise", "syslog://"),
    ],
)
def test_a_target_that_cannot_work_is_refused(db, kind, target):
    form = ChannelForm({"name": "Desk", "kind": kind, "target": target, "min_severity": 1})
    assert list(form.errors) == ["target"]


def test_nurses_are_warned_of_their_own_ward_and_a_channel_for_escalations_is_no_cover(
    client, nurse, patient, other_patient
):
    Channel.objects.create(name="Senior", target="senior@example.org", escalations_only=True)
    client.force_login(nurse)
    board = client.get("/board/").text
    assert "may reach nobody" in board and "Birch Ward" not in board
    Channel.objects.update(escalations_only=False)
    assert "may reach nobody" not in client.get("/board/").text
