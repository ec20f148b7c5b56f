"""The observation chart."""

import pytest
from django.utils import timezone

from monitor.dashboard.observation_chart import COLUMNS, chart
from monitor.patients.models import Patient
from monitor.vitals import observations
from monitor.vitals.precedence import Origin
from tests.monitor.alerts.bedside import WELL
from tests.monitor.alerts.courses import MINUTE


def marks(patient, column=-1):
    """Each value of one column as it is written, with the score of its row."""
    return {
        (mark.text if mark.own else f"({mark.text})") + mark.letter: row.score
        for rows in chart(patient, None).sections.values()
        for row in rows
        for mark in row.cells[column]
    }


@pytest.mark.parametrize("scale", [1, 2])
def test_the_rows_that_the_values_stand_in_add_up_to_the_total(bedside, scale):
    bedside.patient.spo2_scale = scale
    for rr, spo2, on_oxygen, bp, pulse, acvpu, celsius in [
        (8, 83, False, 90, 40, "C", 35.0),
        (9, 92, True, 100, 50, "A", 35.1),
        (20, 93, False, 110, 91, "A", 38.0),
        (21, 95, True, 219, 130, "A", 39.0),
        (25, 97, True, 220, 131, "U", 39.1),
    ]:
        values = dict(zip(WELL, (rr, spo2, on_oxygen, bp, pulse, acvpu, celsius), strict=True))
        total = bedside.observe(**values).charted.score.total
        assert sum(marks(bedside.patient).values()) == chart(bedside.patient, None).columns[-1].total == total


def test_each_value_has_its_origin_and_what_outranks_it_is_shown(bedside, as_nurse):
    bedside.wear([22] * 5)
    bedside.observe(spo2=92)
    bedside.report_own(spo2=98, systolic_bp=120, diastolic_bp=70)
    assert marks(bedside.patient) == {"(22)W": 2, "(92)N": 2, "98P": 0, "120/70P": 0}
    assert "NEWS2 total 4+ 4+" in as_nurse("dashboard:chart")


def test_a_devices_hour_is_one_column_with_its_extremes(bedside):
    start = timezone.now() - 60 * MINUTE
    for n, spo2 in enumerate([97, 88, 95, 99]):
        observations.record(bedside.patient, None, Origin.DEVICE, taken_at=start + n * MINUTE, spo2=spo2)
    (column,) = chart(bedside.patient, None).columns
    assert (marks(bedside.patient), column.least) == ({"88D": 3, "99D": 0}, 3)


def test_pages_leave_nothing_out_but_what_was_struck(bedside):
    entries = [bedside.observe(pulse=60 + n) for n in range(COLUMNS + 3)]
    bedside.strike(entries.pop())
    latest = chart(bedside.patient, None)
    earlier = chart(bedside.patient, latest.columns[0].time)
    assert [column.entry_id for column in earlier.columns + latest.columns] == [one.pk for one in entries]
    assert (latest.has_earlier, earlier.has_earlier) == (True, False)


def test_a_devices_hour_is_split_where_a_page_ends(bedside):
    bedside.send_from_phone(spo2=97)
    for _ in range(COLUMNS):
        bedside.observe(pulse=70)
    bedside.send_from_phone(spo2=94)
    assert marks(bedside.patient) == {"94D": 1}


def test_nothing_is_scored_where_news2_does_not_apply(bedside, as_nurse):
    Patient.objects.update(pregnant=True)
    bedside.observe_all()
    page = as_nurse("dashboard:chart")
    assert "Not scored" in page and "NEWS2 total" not in page and "scores" not in page
