import pytest

from tests.monitor.vitals.builders import NOW, WELL, add_minutes, ago, observe


@pytest.fixture
def readings(api, patient):
    add_minutes(patient, [11, 12, 13, 14, 15], NOW)
    return lambda query: api.get(f"/api/v1/patients/{patient.pk}/readings?{query}")


def test_a_patient_is_found_by_record_number(api, patient):
    assert api.get("/api/v1/patients?mrn=nobody").json()["count"] == 0
    assert api.get("/api/v1/patients?mrn=MRN-1001").json()["items"] == [
        {
            "id": patient.pk,
            "mrn": "MRN-1001",
            "name": "Ada Example",
            "birth_date": "1950-03-14",
            "ward_id": patient.ward_id,
            "bed": "A1",
            "simulated": False,
        }
    ]


def test_a_reading_has_its_time_and_how_far_to_trust_it(api, patient):
    (stored,) = add_minutes(patient, [17.25], NOW, low=12, high=22, confidence=0.4, reason="motion")
    assert api.get(f"/api/v1/patients/{patient.pk}/readings").json()["items"] == [
        {
            "time": "2025-03-10T12:00:00Z",
            "start_s": 0,
            "end_s": 60,
            "rr": 17.25,
            "low": 12,
            "high": 22,
            "confidence": 0.4,
            "trusted": False,
            "agreement": 0.85,
            "csr": 1,
            "pulse": None,
            "motion": None,
            "reason": "motion",
            "quantiles": None,
            "chance_above": None,
            "provisional": False,
            "source": "ppg",
            "session_id": stored.session_id,
            "method": "auto",
            "method_version": "",
        }
    ]


@pytest.mark.parametrize(
    ("query", "rates", "count"),
    [
        ("limit=2&offset=1", [12, 13], 5),
        ("limit=1000&offset=9", [], 5),
        ("since=2025-03-10T11:57:00Z&until=2025-03-10T11:59:00Z", [12, 13], 2),
        ("since=2025-03-10T12:59:00%2B01:00", [14, 15], 2),
        ("since=2025-03-10T12:59:00+01:00", [14, 15], 2),
        ("until=2025-03-10 11:57", [11], 1),
        ("since=2025-03-10%2012:59:00+01:00", [14, 15], 2),
        ("since=2025-03-11", [], 0),
        ("source=spot", [], 0),
    ],
)
def test_readings_are_filtered_and_paged(readings, query, rates, count):
    page = readings(query).json()
    assert ([each["rr"] for each in page["items"]], page["count"]) == (rates, count)


@pytest.mark.parametrize(
    "query",
    [
        "limit=1001",
        "limit=0",
        "offset=-1",
        f"offset={10**30}",
        "since=yesterday",
        "above=nan",
        "above=-1",
        "until=0001-01-01T00:00%2B05:00",
    ],
)
def test_a_bad_parameter_is_refused_by_name(readings, query):
    response = readings(query)
    assert (response.status_code, list(response.json()["errors"])) == (422, [query.split("=")[0]])


@pytest.mark.parametrize(("above", "chance"), [(26, 0.5), (24.5, 0.65), (10, 0.98), (60, 0.02)])
def test_a_reading_gives_the_chance_of_lying_above_any_rate(api, patient, above, chance):
    quantiles = [20.25, *range(21, 33)]
    add_minutes(patient, [None], NOW, confidence=0, quantiles=quantiles)
    (reading,) = api.get(f"/api/v1/patients/{patient.pk}/readings?above={above}").json()["items"]
    assert (reading["quantiles"], reading["chance_above"]) == (quantiles, pytest.approx(chance))


def test_a_backward_span_is_refused(readings):
    assert "since lies after until" in readings("since=2025-03-11&until=2025-03-10").json()["detail"]


def test_news2_has_no_total_from_a_rate_alone(api, patient):
    add_minutes(patient, [24.5], ago(1))
    result = api.get(f"/api/v1/patients/{patient.pk}/news2").json()
    assert (result["current"]["rr"], result["parts"][0]["score"], result["lower_bound"]) == (25, 3, 3)
    assert (result["total"], result["risk"], result["last_complete"]) == (None, None, None)


def test_news2_of_a_full_set(api, patient, nurse):
    observe(patient, nurse, ago(1), **WELL | {"on_oxygen": True})
    result = api.get(f"/api/v1/patients/{patient.pk}/news2").json()
    assert [part["value"] for part in result["parts"]] == [16, 98, True, 120, 70, "A", 37.0]
    assert result["last_complete"] == {"time": "2025-03-10T11:59:00Z", "total": 2, "risk": "low"}
    assert (result["total"], result["due_at"]) == (2, "2025-03-10T15:59:00Z")
    assert result["response"]["frequency"] == "at least every 4–6 hours"
