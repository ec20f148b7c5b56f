import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from monitor.patients.models import AuditEvent
from monitor.work import heartbeat
from tests.monitor.dashboard.scene import DAY, HOUR, NOW, WELL, admit, alert, observe, record_minutes


def names(response):
    return [row[0].patient.name for row in response.context["rows"]]


def test_home_leads_each_role_to_its_own_page(client, nurse, patient_user):
    for user, page in ((nurse, "/board/"), (patient_user, "/my-uploads/")):
        client.force_login(user)
        assert client.get("/").url == page


def test_a_row_gives_rate_age_confidence_and_an_incomplete_score(read, patient):
    record_minutes(patient, [24.5])
    page = read("board")
    assert "Review A1 Ada Example MRN-1001 RR 25 Past the limit: count by hand" in page
    assert "3+ · incomplete Obs due now 25 Sub-score 3 1 min ago High 93%" in page


def test_a_normal_rate_alone_is_never_called_low_risk(read, patient):
    record_minutes(patient, [16])
    assert "Incomplete (2 of 7)" in read("board")
    assert "low risk" not in read("board")


def test_a_sign_that_asks_for_review_shows_beside_a_normal_rate(read, patient):
    record_minutes(patient, [16], pulse=115)
    assert "Review A1" in read("board") and "Pulse 115 2+ · incomplete" in read("board")


@pytest.mark.parametrize(
    ("page", "words"),
    [("board", "Snoozed until 14:00"), ("wall", "(snoozed)"), ("handover", "Snoozed until 14:00")],
)
def test_an_alert_that_a_snooze_held_back_is_not_called_acknowledged(read, patient, page, words):
    alert(patient, state="acknowledged", snoozed_until=NOW + HOUR)
    assert words in read(page) and "acknowledged" not in read(page).lower()


def test_an_old_rate_is_marked_old(read, patient):
    record_minutes(patient, [16], until=NOW - 1300 * DAY)
    assert "No recent rate A1 Ada Example MRN-1001" in read("board")
    assert "16 Old 3 years ago" in read("board")


def test_an_old_upload_is_pointed_out_but_the_newer_rate_stays(get, read, patient):
    record_minutes(patient, [16])
    old = record_minutes(patient, [22], until=NOW - 1300 * DAY)
    assert "New upload of old data" in read("board") and "16 1 min ago" in read("board")
    assert f"?recording={old.pk}" in get("board").text


@pytest.mark.parametrize("page", ["board", "wall", "handover"])
def test_another_ward_stays_hidden_even_when_asked_for(get, patient, other_patient, page):
    assert names(get(page, ward=other_patient.ward_id)) == ["Ada Example"]


def test_filters_by_ward(get, nurse, patient, other_patient):
    nurse.wards.add(other_patient.ward)
    assert names(get("board")) == ["Ada Example", "Bob Sample"]
    assert names(get("board", ward=other_patient.ward_id)) == ["Bob Sample"]


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        ("urgent", ["Fast"]),
        ("review", ["Was fast"]),
        ("stale", ["Was fast", "Ada Example"]),
        ("alerts", ["Fast"]),
        ("nonsense", ["Fast", "Was fast", "Ada Example"]),
    ],
)
def test_filters_by_state(get, ward, patient, state, expected):
    fast = admit(ward, "Fast")
    record_minutes(fast, [28])
    alert(fast)
    record_minutes(admit(ward, "Was fast"), [28], until=NOW - 5 * HOUR)
    assert names(get("board", state=state)) == expected


@pytest.mark.parametrize("search", ["zoe", "O'BRIEN, Zoë", "n1", "c7"])
def test_searches_name_number_and_bed_whatever_the_case_and_accents(get, ward, patient, search):
    admit(ward, "Zoë O’Brien", bed="C7")
    assert names(get("board", q=search)) == ["Zoë O’Brien"]


def test_says_when_a_search_hides_an_urgent_patient(read, patient):
    alert(patient)
    assert "1 urgent patient is hidden" in read("board", q="somebody else")


def test_the_search_stays_out_of_the_address(get, patient):
    response = get("board", q="Ada", state="stale", headers={"HX-Request": "true"})
    assert response["HX-Replace-Url"] == "/board/?state=stale"


@pytest.mark.parametrize("page", ["board", "wall", "handover"])
def test_says_when_no_worker_is_running(read, page):
    assert "No worker is running" in read(page)
    heartbeat.touch()
    assert "No worker is running" not in read(page)


@pytest.mark.parametrize("headers", [{}, {"HX-Request": "true"}])
def test_the_wall_screen_names_nobody(get, patient, headers):
    alert(patient, note="Ada says that she is tired")
    page = get("wall", headers=headers).text
    assert "A1" in page and "High respiratory rate" in page
    assert "Ada" not in page and patient.mrn not in page


def test_the_handover_is_in_bed_order_with_notes_and_raised_signs(get, read, ward, nurse):
    ten, _ = admit(ward, "Ten", bed="10"), admit(ward, "Two", bed="2")
    observe(ten, nurse, rr=16, **WELL | {"spo2": 93})
    alert(ten, state="acknowledged", note="Doctor called")
    assert names(get("handover")) == ["Two", "Ten"]
    assert "SpO2 93 Total 2 Next obs by 14:00" in read("handover")
    assert "“Doctor called”" in read("handover")


@pytest.mark.parametrize("page", ["board", "handover"])
def test_markup_in_a_name_stays_text(get, ward, page):
    alert(admit(ward, '"><img src=x>'))
    assert "<img src=x>" not in get(page).text


@pytest.mark.parametrize("page", ["board", "wall", "handover"])
def test_more_patients_take_no_more_queries(get, ward, nurse, page):
    def queries_after_admitting(beds):
        for bed in beds:
            patient = admit(ward, "Somebody", bed=bed)
            record_minutes(patient, [26] * 3)
            observe(patient, nurse, **WELL)
            alert(patient)
        with CaptureQueriesContext(connection) as queries:
            get(page)
        return len(queries)

    get(page)
    assert queries_after_admitting("A") == queries_after_admitting("BCDE")


def test_refreshes_add_nothing_to_the_audit_trail(get):
    get("board")
    get("board", headers={"X-Background": "1", "HX-Request": "true"})
    assert AuditEvent.objects.filter(action="viewed ward board").count() == 1


def test_patients_without_a_bed_have_a_number_that_the_board_explains(get, read, ward):
    first, second = admit(ward, "First"), admit(ward, "Second")
    assert f"No. {first.pk} " in read("wall") and f"No. {second.pk} " in read("wall")
    assert f"No. {second.pk} Second" in read("board", q=f"no. {second.pk}")


def test_times_from_different_zones_are_labelled(read, nurse, patient, other_patient):
    nurse.wards.add(other_patient.ward)
    for each in (patient, other_patient):
        observe(each, nurse, rr=16, **WELL)
    assert "Next obs by 01:00 BST" in read("board") and "Next obs by 20:00 EDT" in read("board")
