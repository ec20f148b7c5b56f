"""Setting up, admission and discharge, on the pages and through the API."""

import pytest
from django.urls import reverse

from monitor.alerts import answers
from monitor.care import setting_up
from monitor.notifications.models import Channel
from monitor.patients.models import Bed, Patient, User, Ward
from tests.monitor.dashboard.scene import words_of

JSON = "application/json"


@pytest.fixture
def admit(client, nurse, ward):
    def post(**fields):
        client.force_login(nurse)
        usual = {"name": "Cy Example", "mrn": "N-3", "place": f"{ward.pk}:", "spo2_scale": 1}
        return words_of(client.post(reverse("care:admit"), usual | fields, follow=True))

    return post


def test_a_nurse_admits_invites_and_sets_check_ins_in_one_step(admit, nurse, ward):
    page = admit(email="Cy@example.org", phone="07700 900456", times="9, 18", named_nurse=nurse.pk)
    patient = Patient.objects.get(mrn="N-3")
    assert "Link for Cy Example" in page and not patient.user.has_usable_password()
    assert (patient.ward, patient.named_nurse, patient.user.role) == (ward, nurse, "patient")
    assert (patient.schedule.times, patient.schedule.address) == (["09:00", "18:00"], "cy@example.org")


def test_an_account_is_optional(admit):
    assert "The patient is now on Alder Ward" in admit()
    assert Patient.objects.get(mrn="N-3").user is None


def test_a_nurse_renews_a_link_but_cannot_take_over_an_account_in_use(as_nurse, as_patient, patient):
    assert "Link for Ada Example" in as_nurse("care:invite", username="ada", email="ada@example.org")
    as_patient()
    assert "Only an admin can reset it" in as_nurse("care:invite", username="ada", email="nina@example.org")
    assert User.objects.get(username="ada").email == "ada@example.org"


def test_a_refused_admission_leaves_nothing_behind(admit, other_ward):
    before = (Patient.objects.count(), User.objects.count())
    for wrong in ({"place": f"{other_ward.pk}:"}, {"mrn": "mrn-1001"}, {"username": "NINA"}, {"times": "x"}):
        assert "Please correct" in admit(**{"username": "cy"} | wrong)
    assert (Patient.objects.count(), User.objects.count()) == before


def test_discharge_warns_of_an_open_alert_and_puts_it_in_the_summary(
    bedside, check_in, as_nurse, client, admin
):
    bedside.observe_all(spo2=95)
    check_in("worse")
    assert "Not discharged yet" in as_nurse("care:discharge", text="GP to review")
    warning = (
        "This patient has 1 open alert: Patient feels unwell (urgent). "
        "Discharge closes it, and nobody will follow it up."
    )
    pages = [as_nurse("care:discharge", text="GP to review", confirmed=warning)]
    address = reverse("care:discharge", args=[bedside.patient.pk])
    assert client.get(address).status_code == 404
    client.force_login(admin)
    for page in [*pages, words_of(client.get(address))]:
        assert "Not resolved by a nurse Patient feels unwell" in page and "Draft" not in page
        assert "Alder Ward: 10 Mar 2026" in page and "95% Scores 1" in page
        assert page.count("GP to review") == 1


def test_the_checklist_ends_with_a_monitored_patient(client, admin, nurse, ward, mailoutbox):
    Patient.objects.all().delete()
    Ward.objects.update(phone="")
    nurse.wards.clear()
    channel = Channel.objects.create(name="Desk", target="desk@example.org")
    client.force_login(admin)
    actions = [
        lambda: Ward.objects.update(phone="020 7946 0123"),
        lambda: nurse.wards.add(ward),
        lambda: client.post(reverse("notifications:test_channel", args=[channel.pk])),
        lambda: Patient.objects.create(mrn="1", name="Cy", ward=ward),
    ]
    for step, act in zip(setting_up.steps(), actions, strict=True):
        assert f"Setting up: next, {step.title.lower()}" in words_of(client.get("/board/"))
        act()
    assert "Setting up" not in words_of(client.get("/board/"))


def test_a_hospital_system_admits_updates_transfers_and_discharges(as_user, admin, ward, other_ward, nurse):
    system, bed = as_user(admin), Bed.objects.create(ward=other_ward, label="B2")
    new = {"mrn": "H-1", "name": "Di", "ward_id": ward.pk, "named_nurse": "nina", "resuscitation": "for_cpr"}
    admitted = system.post("/api/v1/patients", new | {"birth_date": "1940-01-02"}, JSON)
    assert (admitted.status_code, admitted.json()["named_nurse"]) == (201, "nina")
    address = f"/api/v1/patients/{admitted.json()['id']}"

    def patch(**body):
        return system.patch(address, body, JSON).json()

    changed = patch(phone="07700 900789", resuscitation=None, spo2_scale=2)
    assert [changed[key] for key in ("phone", "resuscitation", "birth_date")] == [
        "07700 900789",
        "",
        "1940-01-02",
    ]
    assert "phone" in patch(ward_id=other_ward.pk, phone="none")["errors"]
    assert system.get(address).json()["ward_id"] == ward.pk
    moved = patch(ward_id=other_ward.pk, bed=bed.label)
    assert (moved["bed"], moved["named_nurse"], moved["spo2_scale"]) == ("B2", None, 2)
    assert (
        system.post(
            "/api/v1/patients",
            {**new, "mrn": "H-2", "named_nurse": None, "ward_id": other_ward.pk, "bed": "B2"},
            JSON,
        ).status_code
        == 409
    )

    system.post(f"{address}/observations", {"spo2": 80}, JSON)
    assert system.post(f"{address}/discharge", content_type=JSON).status_code == 409
    assert system.post(f"{address}/discharge", {"confirm": True}, JSON).json()["ward_id"] is None
    assert patch(ward_id=ward.pk)["discharged_at"] is None


@pytest.mark.parametrize(
    "wrong",
    [
        {"mrn": "mrn-1001"},
        {"name": " "},
        {"name": "a\0"},
        {"ward_id": 9999},
        {"bed": "Z9"},
        {"birth_date": "2999-01-01"},
        {"timezone": "Mars"},
        {"named_nurse": "ada"},
        {"spo2_scale": 3},
    ],
)
def test_a_bad_admission_names_its_field(api, ward, wrong):
    response = api.post("/api/v1/patients", {"mrn": "H-1", "name": "Di", "ward_id": ward.pk} | wrong, JSON)
    assert (response.status_code, list(response.json()["errors"])) == (422, list(wrong))


def test_who_may_change_what(api, as_user, patient, other_ward):
    address, own = f"/api/v1/patients/{patient.pk}", as_user(patient.user)
    new = {"mrn": "H-1", "name": "Di", "ward_id": other_ward.pk}
    assert api.patch(address, {"allergies": "Latex"}, JSON).status_code == 200
    assert api.post("/api/v1/patients", new, JSON).status_code == 422
    refused = [
        api.patch(address, {"name": "Eve"}, JSON),
        own.patch(address, {"allergies": ""}, JSON),
        own.post("/api/v1/patients", new, JSON),
    ]
    assert {response.status_code for response in refused} == {403}


def test_each_admission_keeps_its_own_summary(bedside, check_in, ward, client):
    check_in(chest_pain=True)
    bedside.wait(hours=1)
    bedside.move(None)
    bedside.wait(days=10)
    bedside.move(ward)
    client.force_login(bedside.nurse)
    address = reverse("care:discharge", args=[bedside.patient.pk])
    earlier = words_of(client.get(address, {"stay": bedside.patient.stays.first().pk}))
    assert "Chest pain" in earlier and "Chest pain" not in words_of(client.get(address))


def test_discharge_warns_of_an_emergency_whose_alert_is_resolved(bedside, as_nurse):
    bedside.observe(spo2=70)
    answers.resolve(bedside.alert, bedside.nurse, "Seen")
    page = as_nurse("care:discharge", text="Home")
    assert "Not discharged yet" in page and "status is still Emergency" in page
