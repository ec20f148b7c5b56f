"""A page that was left open undoes nobody's change."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.urls import reverse

from monitor.accounts import credentials
from monitor.accounts.views import people
from monitor.alerts.thresholds import threshold_of
from monitor.notifications.models import Channel
from monitor.patients import stays
from monitor.patients.forms.editing import CHANGED_MEANWHILE, EditForm
from monitor.patients.models import Patient, Role, User, Ward
from tests.monitor.accounts.steps import browser_of
from tests.monitor.pages import form_on

# The page, whose it is, a field with two new values for it, and another field with one.
EDITS = [
    ("accounts:edit", "nurse", "first_name", "Nina", "Nora", {"last_name": "Hale"}),
    ("patients:edit", "patient", "birth_date", "1951-01-01", "1952-02-02", {"name": "Ada Other"}),
    ("patients:flags", "patient", "birth_date", "1951-01-01", "1952-02-02", {"spo2_scale": "2"}),
    ("care:record", "patient", "allergies", "Penicillin", "Latex", {"phone": "0123 456"}),
    ("care:schedule", "patient", "times", "09:00", "10:00", {"grace_minutes": "30"}),
    ("patients:ward", "ward", "emergency_phone", "999", "112", {"name": "Ash Ward"}),
    ("notifications:edit_channel", "channel", "name", "Nights", "Days", {"target": "b@example.org"}),
    ("alerts:ward_thresholds", "ward", "rr_high", "22", "28", {"temperature_high": "38.5"}),
]


@pytest.fixture
def channel(db):
    return Channel.objects.create(name="Desk", target="a@example.org")


@pytest.fixture
def patient(patient):
    User.objects.filter(patient=patient).update(email="ada@example.org")
    return patient


def save(client, address, form):
    response = client.post(address, form)
    for _ in range(2):
        if 'name="previewed"' in response.text:
            response = client.post(address, form_on(response, "previewed") | {"save": ""})
    return response


@pytest.mark.parametrize("edit", EDITS, ids=lambda edit: edit[0])
def test_an_old_page_saves_its_own_change_and_refuses_to_replace_a_colleagues(desk, request, edit):
    page, whose, name, theirs, mine, other = edit
    address = reverse(page, args=[request.getfixturevalue(whose).pk])
    old = form_on(desk.get(address), name)
    assert save(desk, address, old | {name: theirs}).status_code == 302

    assert save(desk, address, old | other).status_code == 302
    stored = form_on(desk.get(address), name)
    assert {key: stored[key][0] for key in (name, *other)} == {name: theirs, **other}

    refused = save(desk, address, old | {name: mine})
    assert f"{CHANGED_MEANWHILE} You had typed “{mine}”." in refused.text
    assert form_on(refused, name)[name] == form_on(desk.get(address), name)[name] == [theirs]

    save(desk, address, form_on(refused, name) | {name: mine})
    assert form_on(desk.get(address), name)[name] == [mine]


def test_an_old_staff_page_gives_back_neither_a_ward_nor_a_role(desk, nurse, ward, other_ward):
    User.objects.filter(pk=nurse.pk).update(role=Role.ADMIN)
    address = reverse("accounts:edit", args=[nurse.pk])
    old = form_on(desk.get(address), "wards")
    desk.post(address, old | {"wards": [], "role": Role.NURSE})

    desk.post(address, old | {"first_name": "Nina"})
    refused = desk.post(address, old | {"wards": [ward.pk, other_ward.pk]})
    assert CHANGED_MEANWHILE in refused.text
    desk.post(address, form_on(refused, "wards"))
    nurse.refresh_from_db()
    assert (nurse.role, list(nurse.wards.all())) == (Role.NURSE, [])


def test_an_old_page_does_not_take_away_a_first_ward(desk, nurse, ward):
    nurse.wards.clear()
    address = reverse("accounts:edit", args=[nurse.pk])
    old = form_on(desk.get(address), "wards")
    nurse.wards.add(ward)
    desk.post(address, old | {"first_name": "Nina"})
    assert User.objects.get(first_name="Nina").wards.get() == ward


def test_saving_an_account_does_not_undo_a_deactivation_in_the_same_moment(desk, nurse, monkeypatch):
    save_changes = people.save_changes

    def deactivate_first(form):
        credentials.set_active(nurse, False)
        save_changes(form)

    monkeypatch.setattr(people, "save_changes", deactivate_first)
    address = reverse("accounts:edit", args=[nurse.pk])
    desk.post(address, form_on(desk.get(address), "wards") | {"first_name": "Nina"})
    assert not User.objects.get(first_name="Nina").is_active


def test_an_old_transfer_does_not_readmit(desk, patient, admin):
    other = Ward.objects.create(name="Cedar Ward")
    old = form_on(desk.get(reverse("patients:edit", args=[patient.pk])), "place")
    address = reverse("patients:move", args=[patient.pk])
    question = desk.post(address, old | {"place": f"{other.pk}:"})
    stays.discharge(patient, admin)
    assert CHANGED_MEANWHILE in desk.post(address, form_on(question, "confirmed")).text
    assert Patient.objects.get().ward is None


@pytest.mark.django_db(transaction=True)
def test_two_saves_at_once_lose_neither_change(admin, monkeypatch):
    address, clients = reverse("alerts:site_thresholds"), [browser_of(admin), browser_of(admin)]
    blank = form_on(clients[0].get(address), "rr_high")
    previewed = [
        form_on(clients[0].post(address, blank | change), "previewed") | {"save": ""}
        for change in ({"rr_high": 22}, {"rr_low": 10})
    ]
    full_clean = EditForm.full_clean
    monkeypatch.setattr(EditForm, "full_clean", lambda form: (time.sleep(0.1), full_clean(form)))

    def send(client, form):
        try:
            return save(client, address, form).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor() as pool:
        assert list(pool.map(send, clients, previewed)) == [302, 302]
    assert (threshold_of().rr_high, threshold_of().rr_low) == (22, 10)
