import pytest
from fhir.resources.R4B import get_fhir_model_class
from fhirclient.client import FHIRClient
from fhirclient.models.observation import Observation
from fhirclient.models.patient import Patient

from monitor.accounts import tokens
from monitor.patients import models
from monitor.vitals import observations
from tests.monitor.vitals.builders import NOW, WELL, add_minutes, ago, observe

RR, NEWS2 = "9279-1", "1104051000000101"


def valid(response, status=200):
    """The body, once fhir.resources has accepted it. Its R4B models equal R4 for these resources."""
    assert (response.status_code, response["Content-Type"].split(";")[0]) == (status, "application/fhir+json")
    body = response.json()
    get_fhir_model_class(body["resourceType"]).model_validate(body)
    return body


def resources(bundle):
    return [entry["resource"] for entry in bundle.get("entry", [])]


def code_of(element):
    return element["code"]["coding"][0]["code"]


@pytest.fixture
def search(api, patient):
    return lambda query="": resources(valid(api.get(f"/fhir/Observation?patient={patient.pk}&{query}")))


def test_metadata_is_public(client, db):
    statement = valid(client.get("/fhir/metadata"))
    assert statement["fhirVersion"] == "4.0.1"
    assert [each["type"] for each in statement["rest"][0]["resource"]] == ["Patient", "Observation"]


def test_a_patient_is_read_and_found_by_record_number(api, patient, other_patient):
    read = valid(api.get(f"/fhir/Patient/{patient.pk}"))
    assert (read["name"], read["birthDate"]) == ([{"text": "Ada Example"}], "1950-03-14")
    assert resources(valid(api.get("/fhir/Patient?identifier=MRN-1001,MRN-2002"))) == [read]
    assert valid(api.get(f"/fhir/Patient?_id={other_patient.pk}"))["total"] == 0


def test_patients_are_paged(as_user, admin, patient, other_patient):
    client = as_user(admin)
    first = valid(client.get("/fhir/Patient?_count=1"))
    second = valid(client.get(first["link"][1]["url"]))
    assert [each["id"] for each in resources(first) + resources(second)] == [
        str(patient.pk),
        str(other_patient.pk),
    ]
    assert (second["total"], len(second["link"])) == (2, 1)


def test_a_trusted_rate_follows_the_vital_signs_profile(search, patient):
    add_minutes(patient, [20.499], NOW)
    (rate,) = search()
    assert rate["meta"] == {"profile": ["http://hl7.org/fhir/StructureDefinition/resprate"]}
    assert rate["code"]["coding"] == [{"system": "http://loinc.org", "code": RR}]
    assert rate["category"][0]["coding"] == [
        {"system": "http://terminology.hl7.org/CodeSystem/observation-category", "code": "vital-signs"}
    ]
    assert (rate["status"], rate["subject"]) == ("final", {"reference": f"Patient/{patient.pk}"})
    assert rate["effectiveDateTime"] == "2025-03-10T12:00:00+00:00"
    assert rate["valueQuantity"] == {
        "value": 20.49,
        "unit": "breaths/minute",
        "system": "http://unitsofmeasure.org",
        "code": "/min",
    }


def test_a_doubtful_rate_is_never_a_value(search, patient):
    add_minutes(patient, [37.77, None], NOW, confidence=0.79, reason="motion")
    found = search()
    assert [each["dataAbsentReason"]["text"] for each in found] == ["No trusted rate: motion"] * 2
    assert "37.77" not in str(found)
    assert not any("valueQuantity" in each for each in found)


def test_a_heart_rate_comes_only_from_a_trusted_minute(search, patient):
    add_minutes(patient, [16], ago(1), confidence=0.8, pulse=70)
    add_minutes(patient, [16], NOW, confidence=0.79, pulse=140)
    assert [each["valueQuantity"]["value"] for each in search("code=8867-4")] == [70]


def test_of_a_devices_own_rates_only_spot_readings_are_vital_signs(search, patient):
    for rate, source in ((14, "nightly"), (15, "spot"), (35, "exercise")):
        add_minutes(patient, [rate], NOW, source=source)
    assert [(each["valueQuantity"]["value"], each["method"]["text"]) for each in search()] == [
        (15, "Reported by the device")
    ]


def test_a_simulated_patient_is_marked_as_test_data(search, patient):
    models.Patient.objects.update(simulated=True)
    add_minutes(patient, [16], NOW)
    assert search()[0]["meta"]["security"][0]["code"] == "HTEST"


def test_news2_has_its_sub_scores_and_the_vital_signs_behind_them(api, search, patient, nurse):
    patient.spo2_scale = 2
    add_minutes(patient, [26], ago(5))
    observe(patient, nurse, NOW, **WELL | {"rr": None, "spo2": 86, "acvpu": "V"})
    (score,) = search(f"code=http://snomed.info/sct|{NEWS2}&category=survey")
    assert score["valueQuantity"]["value"] == 7
    assert {code_of(part): part["valueQuantity"]["value"] for part in score["component"]} == {
        "1104301000000104": 3,
        "1104321000000108": 1,
        "1104331000000105": 0,
        "1104341000000101": 0,
        "1104351000000103": 0,
        "1104361000000100": 3,
        "1104371000000107": 0,
    }
    rr, spo2, oxygen, pressure, pulse, acvpu, celsius = (
        valid(api.get(f"/fhir/{source['reference']}")) for source in score["derivedFrom"]
    )
    measured = (rr, spo2, pressure["component"][0], pulse, celsius)
    assert [
        (code_of(each), each["valueQuantity"]["value"], each["valueQuantity"]["code"]) for each in measured
    ] == [
        (RR, 26, "/min"),
        ("2708-6", 86, "%"),
        ("8480-6", 120, "mm[Hg]"),
        ("8867-4", 70, "/min"),
        ("8310-5", 37, "Cel"),
    ]
    assert (oxygen["valueBoolean"], acvpu["valueCodeableConcept"]["text"]) == (False, "Responds to voice")


def test_an_incomplete_set_has_no_news2(search, patient, nurse):
    observe(patient, nurse, NOW, **WELL | {"pulse": None})
    assert search(f"code={NEWS2}") == []


def test_a_struck_entry_is_found_only_by_its_status(search, patient, nurse):
    add_minutes(patient, [16], ago(1))
    observations.strike(observe(patient, nurse, NOW, rr=30), nurse, "Wrong patient")
    for query, statuses in {
        "": ["final"],
        "status=entered-in-error": ["entered-in-error"],
        "status=final,entered-in-error": ["entered-in-error", "final"],
        "status=preliminary": [],
    }.items():
        assert [each["status"] for each in search(query)] == statuses


@pytest.mark.parametrize(
    ("query", "values"),
    [
        (f"code={RR}", [13, 12, 11]),
        (f"code=http://loinc.org|{RR},8867-4&_sort=date&_count=2", [70, 11]),
        (f"code=http://snomed.info/sct|{RR}", []),
        (f"code={RR}&date=2025", [13, 12, 11]),
        (f"code={RR}&date=2025-02", [11]),
        (f"code={RR}&date=2025-03-01", [13, 12]),
        (f"code={RR}&date=gt2025-02-28", [13, 12]),
        (f"code={RR}&date=le2025-02-28", [11]),
        (f"code={RR}&date=ne2025-03-01T00:00:00Z", [13, 11]),
        (f"code={RR}&date=ge2025-03-01T01:00+01:00&date=lt2025-03-01T00:01:00.000Z", [12]),
    ],
)
def test_search_by_code_and_date(search, patient, query, values):
    add_minutes(patient, [11, 12, 13], NOW.replace(day=1, hour=0, minute=1), pulse=70)
    assert [each["valueQuantity"]["value"] for each in search(query)] == values


@pytest.mark.parametrize("order", ["date", "-date"])
def test_paging_neither_repeats_nor_skips_while_data_arrives(api, search, patient, nurse, order):
    add_minutes(patient, [14, 15, 16], NOW, pulse=70)
    add_minutes(patient, [14, 15], NOW, source="spot")
    observe(patient, nurse, ago(1), **WELL)
    expected = [each["id"] for each in search(f"_sort={order}")]
    url, seen = f"/fhir/Observation?patient=Patient/{patient.pk}&_sort={order}&_count=3", []
    while url:
        page = valid(api.get(url))
        seen += [each["id"] for each in resources(page)]
        url = {link["relation"]: link["url"] for link in page["link"]}.get("next")
        add_minutes(patient, [20], ago(len(seen) * (9 if order == "date" else -9)))
    assert (seen, len(seen)) == (expected, 16)


def test_a_search_may_be_posted_and_may_ask_for_the_total_alone(api, patient):
    add_minutes(patient, [14, 15], NOW)
    bundle = valid(api.post("/fhir/Observation/_search", {"patient": patient.pk, "_count": 0}))
    assert (bundle["total"], resources(bundle), len(bundle["link"])) == (2, [], 1)


@pytest.mark.parametrize(
    ("path", "status", "code"),
    [
        ("Observation", 400, "required"),
        ("Observation?patient={own}&date=2025-02-30", 400, "invalid"),
        ("Observation?patient={own}&date=0000", 400, "invalid"),
        ("Observation?patient={own}&_count=-1", 400, "invalid"),
        ("Observation?patient={own}&_cursor=x", 400, "invalid"),
        ("Observation?patient={own}&code=%00", 400, "invalid"),
        ("Observation?patient={own}&code:not=9279-1", 400, "not-supported"),
        ("Observation?patient={own}&_format=xml", 406, "not-supported"),
        ("Observation?patient={other}", 404, "not-found"),
        ("Observation?patient=abc", 404, "not-found"),
        ("Observation/watch-rr-{reading}", 404, "not-found"),
        ("Observation/nonsense", 404, "not-found"),
        ("Patient/{other}", 404, "not-found"),
        ("Encounter", 404, "not-supported"),
    ],
)
def test_errors_are_operation_outcomes(api, patient, other_patient, path, status, code):
    ids = {
        "own": patient.pk,
        "other": other_patient.pk,
        "reading": add_minutes(other_patient, [16], NOW)[0].pk,
    }
    assert valid(api.get(f"/fhir/{path.format(**ids)}"), status)["issue"][0]["code"] == code


def test_it_needs_a_token_and_is_read_only(client, api, patient):
    assert valid(client.get(f"/fhir/Observation?patient={patient.pk}"), 401)["issue"][0]["code"] == "login"
    assert valid(api.delete(f"/fhir/Patient/{patient.pk}"), 405)["issue"][0]["code"] == "not-supported"


def test_a_lenient_client_sees_which_parameters_were_applied(api, patient):
    bundle = valid(
        api.get(f"/fhir/Observation?patient={patient.pk}&x=1", headers={"Prefer": "handling=lenient"})
    )
    assert bundle["link"][0]["url"].endswith(f"/fhir/Observation?patient={patient.pk}")


@pytest.mark.parametrize(
    "path", ["Patient?identifier:exact=NOPE", "Patient?_id:not=1", "Observation?patient=1&code:text=pulse"]
)
def test_an_unsupported_modifier_is_refused_even_to_a_lenient_client(api, path):
    outcome = valid(api.get(f"/fhir/{path}", headers={"Prefer": "handling=lenient"}), 400)
    assert "takes no such modifier" in outcome["issue"][0]["diagnostics"]


def test_an_unknown_or_foreign_patient_in_a_list_matches_nothing(api, patient, other_patient):
    for each in (patient, other_patient):
        add_minutes(each, [16], NOW)
    lists = [f"{patient.pk},999999,{other_patient.pk},abc", f"999999,{other_patient.pk}"]
    assert [valid(api.get(f"/fhir/Observation?code={RR}&patient={ids}"))["total"] for ids in lists] == [1, 0]


@pytest.mark.parametrize(
    ("dates", "found"),
    [
        ("le9999-12-31 le9999-12 le9999 lt9999-12-31T23:59:59-14:00 ge0001-01-01T00:00:00%2B14:00", 1),
        ("gt9999 9999-12-31 lt0001", 0),
    ],
)
def test_dates_may_reach_the_ends_of_the_calendar(search, patient, dates, found):
    add_minutes(patient, [16], NOW)
    assert {len(search(f"code={RR}&date={date}")) for date in dates.split()} == {found}


def test_an_independent_client_reads_every_page(live_server, patient, nurse):
    add_minutes(patient, [14, 15, 16, 17, 18], ago(1))
    observe(patient, nurse, NOW, **WELL)
    smart = FHIRClient({"app_id": "test", "api_base": f"{live_server.url}/fhir"})
    smart.server.session.trust_env = False
    smart.server.session.headers["Authorization"] = f"Bearer {tokens.issue(nurse)}"

    assert smart.server.capabilityStatement.fhirVersion == "4.0.1"
    assert Patient.read(str(patient.pk), smart.server).identifier[0].value == "MRN-1001"
    query = Observation.where({"patient": str(patient.pk), "_count": "4", "_sort": "date"})
    found = list(query.perform_resources_iter(smart.server))
    assert len(found) == 13
    assert [each.valueQuantity.value for each in found if each.code.coding[0].code == RR] == [
        14,
        15,
        16,
        17,
        18,
        16,
    ]
