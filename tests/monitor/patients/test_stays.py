from datetime import date

import pytest
from django.urls import reverse

from monitor.patients import stays
from monitor.patients.access import patients_for
from monitor.patients.models import Bed, Patient
from monitor.patients.search import matcher
from monitor.patients.signals import facts_changed, patient_moved

CY = {"name": "Cy Tester", "mrn": "MRN-3003", "birth_date": "1971-05-06", "spo2_scale": 2}
FLAGS_AS_SHOWN = {
    "birth_date": "1950-03-14",
    "initial-birth_date": "1950-03-14",
    "initial-pregnant": "False",
    "initial-spo2_scale": 1,
}


def heard(signal):
    patients = []

    def listen(patient=None, patient_id=None, **sent):
        patients.append(patient or Patient.objects.get(pk=patient_id))

    signal.connect(listen)
    yield patients
    signal.disconnect(listen)


@pytest.fixture
def moved():
    yield from heard(patient_moved)


@pytest.fixture
def reflagged():
    yield from heard(facts_changed)


def test_admission_puts_the_patient_in_the_bed(desk, ward, moved):
    bed = Bed.objects.create(ward=ward, label="A2")
    desk.post(reverse("patients:admit"), {**CY, "place": f"{ward.pk}:{bed.pk}"})
    patient = Patient.objects.get()
    assert (patient.ward, patient.bed, moved) == (ward, bed, [patient])
    assert (patient.birth_date, patient.spo2_scale, patient.zone.key) == (
        date(1971, 5, 6),
        2,
        "Europe/London",
    )
    assert patient.audit_events.get().detail == "To Alder Ward, bed A2"


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("mrn", "mrn-1001"),
        ("name", " "),
        ("birth_date", "2999-01-01"),
        ("birth_date", "0071-05-06"),
        ("spo2_scale", 3),
        ("timezone", "../etc"),
        ("place", ""),
    ],
)
def test_a_bad_admission_names_the_field(desk, patient, field, value):
    response = desk.post(reverse("patients:admit"), {**CY, "place": f"{patient.ward_id}:", field: value})
    assert list(response.context["form"].errors) == [field]
    assert Patient.objects.count() == 1


def test_an_occupied_bed_is_refused(desk, patient, other_patient):
    place = {"place": f"{other_patient.ward_id}:{other_patient.bed_id}"}
    assert "no longer free" in desk.post(reverse("patients:move", args=[patient.pk]), place).text


def test_a_bed_taken_at_the_last_moment_changes_nothing(patient, other_patient, admin, moved):
    with pytest.raises(stays.Conflict):
        stays.move(patient, stays.place_of(other_patient), admin)
    patient.refresh_from_db()
    assert (patient.bed.label, moved) == ("A1", [])


def test_a_transfer_hands_the_patient_to_the_other_wards_nurses(
    desk, patient, nurse, other_nurse, other_ward
):
    desk.post(reverse("patients:move", args=[patient.pk]), {"place": f"{other_ward.pk}:"})
    assert (list(patients_for(nurse)), list(patients_for(other_nurse))) == ([], [patient])
    assert Patient.objects.values_list("bed", "admitted_at").get() == (None, patient.admitted_at)
    assert patient.audit_events.get().detail == "From Alder Ward, bed A1 to Birch Ward, no bed"


def test_discharge_frees_the_bed_keeps_the_zone_and_happens_once(desk, patient, moved):
    for _ in range(2):
        desk.post(reverse("patients:discharge", args=[patient.pk]))
    patient.refresh_from_db()
    assert (patient.ward, patient.bed, patient.zone.key, moved) == (None, None, "Europe/London", [patient])
    assert patient.discharged_at > patient.admitted_at


def test_readmission_starts_a_new_stay(desk, patient, ward, admin):
    stays.discharge(patient, admin)
    desk.post(reverse("patients:move", args=[patient.pk]), {"place": f"{ward.pk}:"})
    again = Patient.objects.get()
    assert (again.ward, again.discharged_at) == (ward, None)
    assert again.admitted_at > patient.discharged_at


def test_a_nurse_sets_the_clinical_flags_and_nothing_else(client, nurse, patient, reflagged):
    client.force_login(nurse)
    flags = {**FLAGS_AS_SHOWN, "pregnant": "on", "spo2_scale": 2, "name": "Somebody Else"}
    client.post(reverse("patients:flags", args=[patient.pk]), flags)
    assert Patient.objects.values_list("pregnant", "spo2_scale", "name").get() == (True, 2, "Ada Example")
    assert patient.audit_events.get().detail == "Pregnant: no → yes; SpO₂ scale: 1 → 2"
    assert reflagged == [patient]


def test_a_page_left_open_does_not_undo_a_colleagues_flag(desk, patient):
    address = reverse("patients:flags", args=[patient.pk])
    assert 'name="initial-pregnant" value="False"' in desk.get(address).text
    Patient.objects.update(pregnant=True)
    desk.post(address, {**FLAGS_AS_SHOWN, "spo2_scale": 2})
    assert Patient.objects.values_list("pregnant", "spo2_scale").get() == (True, 2)


def test_a_patient_cannot_set_their_own_flags(client, patient):
    client.force_login(patient.user)
    assert client.post(reverse("patients:flags", args=[patient.pk]), {"spo2_scale": 2}).status_code == 403


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ({}, ["Ada Example"]),
        ({"ward": "discharged"}, ["Bob Sample"]),
        ({"ward": "all", "q": "sample bob"}, ["Bob Sample"]),
        ({"q": "1001"}, ["Ada Example"]),
        ({"q": "%"}, []),
        ({"ward": "nonsense", "page": "x"}, []),
    ],
)
def test_the_list_filters(desk, patient, other_patient, admin, query, names):
    stays.discharge(other_patient, admin)
    assert [found.name for found in desk.get(reverse("patients:list"), query).context["page"]] == names


@pytest.mark.parametrize("page", ["patients:list", "alerts:thresholds"])
@pytest.mark.parametrize("search", ["élodie", "ELODIE", "martin, Élo"])
def test_a_search_ignores_case_and_accents(client, admin, patient, ward, page, search):
    Patient.objects.create(mrn="F1", name="Élodie Martin", ward=ward)
    client.force_login(admin)
    found = client.get(reverse(page), {"q": search}).text
    assert "Élodie Martin" in found and patient.name not in found


def test_letters_with_a_stroke_are_found_without_it():
    assert matcher("soren lukasz")("Søren Łukasz")
