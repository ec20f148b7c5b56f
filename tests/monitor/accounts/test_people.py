from smtplib import SMTPServerDisconnected
from unittest import mock

import pytest
from django.test import Client
from django.urls import reverse

from monitor.accounts import invitations, tokens
from monitor.patients.access import patients_for
from monitor.patients.models import AuditEvent, Patient, Role, User
from tests.monitor.accounts.steps import browser_of, choose_password, link_in, sign_in, signed_in_as

SAM = {"username": "sam", "email": "sam@example.org", "role": "nurse"}


@pytest.fixture
def desk(admin):
    return browser_of(admin)


def test_an_invited_nurse_chooses_a_password_and_sees_their_ward(
    desk, client, patient, other_patient, outbox
):
    page = desk.post(reverse("accounts:add_staff"), {**SAM, "wards": [patient.ward_id]}, follow=True).text
    assert (outbox[0].to, link_in(outbox[0].body)) == (["sam@example.org"], link_in(page))
    choose_password(client, link_in(page))
    assert signed_in_as(client) == "sam"
    assert list(patients_for(User.objects.get(username="sam"))) == [patient]


def test_the_link_is_still_shown_when_the_mail_server_is_down(desk, client, outbox):
    with mock.patch("monitor.accounts.mail.send_mail", side_effect=SMTPServerDisconnected):
        page = desk.post(reverse("accounts:add_staff"), SAM, follow=True).text
    assert "could not be emailed" in page
    assert client.get(link_in(page)).status_code == 200


@pytest.mark.parametrize(
    ("field", "value"), [("username", "NINA"), ("email", "Nina@Example.org"), ("role", "patient")]
)
def test_a_taken_name_or_a_wrong_role_is_refused(desk, nurse, field, value):
    response = desk.post(reverse("accounts:add_staff"), {**SAM, field: value})
    assert list(response.context["form"].errors) == [field]


def test_an_invited_patient_gets_one_account_for_their_own_record(desk, ward):
    patient = Patient.objects.create(mrn="7", name="Cy Tester", ward=ward)
    address = reverse("accounts:invite_patient", args=[patient.pk])
    desk.post(address, {"username": "cy", "role": "admin"})
    desk.post(address, {"username": "cy2"})
    account = User.objects.get(username__startswith="cy")
    assert (account.role, list(patients_for(account))) == (Role.PATIENT, [patient])
    assert patient.audit_events.get().action == "added an account"


def test_a_change_of_wards_is_on_the_trail(desk, nurse, other_ward):
    details = {"username": "nina", "email": nurse.email, "role": "nurse", "wards": [other_ward.pk]}
    desk.post(reverse("accounts:edit", args=[nurse.pk]), details)
    assert list(nurse.wards.all()) == [other_ward]
    assert AuditEvent.objects.get().detail == "nina; Wards: Alder Ward → Birch Ward"


def test_a_patients_account_cannot_be_made_staff(desk, patient_user):
    desk.post(reverse("accounts:edit", args=[patient_user.pk]), {"username": "ada", "role": "admin"})
    assert User.objects.get(username="ada").role == Role.PATIENT


def test_an_admin_cannot_demote_deactivate_or_reset_themselves(desk, admin):
    desk.post(reverse("accounts:edit", args=[admin.pk]), {"username": "alex", "role": "nurse"})
    for action in ("set_active", "reset_password", "remove_totp"):
        assert desk.post(reverse(f"accounts:{action}", args=[admin.pk])).status_code == 403
    assert list(invitations.active_admins()) == [admin]


def test_a_reset_ends_the_old_password_its_sessions_and_its_tokens(desk, client, nurse):
    session, token = browser_of(nurse), tokens.issue(nurse)
    page = desk.post(reverse("accounts:reset_password", args=[nurse.pk]), follow=True).text
    assert (signed_in_as(session), tokens.authenticate(token)) == (None, None)
    assert "do not match" in sign_in(client).text
    choose_password(client, link_in(page))
    assert signed_in_as(client) == "nina"


def test_reactivation_brings_back_the_password_and_nothing_else(desk, client, nurse):
    session, token, link = browser_of(nurse), tokens.issue(nurse), invitations.link_for(nurse)
    for active in ("no", "yes"):
        desk.post(reverse("accounts:set_active", args=[nurse.pk]), {"active": active})
    assert (signed_in_as(session), tokens.authenticate(token)) == (None, None)
    assert Client().get(link).status_code == 404
    assert sign_in(client).url == "/"


def test_the_staff_page_lists_no_patients(desk, nurse, admin, patient_user):
    assert list(desk.get(reverse("accounts:staff")).context["people"]) == [admin, nurse]
