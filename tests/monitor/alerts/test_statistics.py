from datetime import timedelta

from monitor.alerts import answers
from monitor.alerts.models import Alert
from monitor.dashboard.workload import workload
from monitor.patients.models import Patient
from tests.monitor.alerts.courses import NOW

DAY = timedelta(days=1)


def test_figures_count_each_stay_and_each_first_answer(bedside, other_patient):
    Patient.objects.filter(pk=other_patient.pk).update(
        admitted_at=NOW - 9 * DAY, discharged_at=NOW, ward=None
    )
    bedside.upload(([28] * 5 + [16] * 10) * 2 + [7] * 5)
    first, second, _ = bedside.patient.alerts.order_by("started_at")
    bedside.wait(minutes=4)
    answers.acknowledge(first, bedside.nurse)
    bedside.wait(minutes=16)
    answers.resolve(first, bedside.nurse)
    answers.resolve(second, bedside.nurse)

    figures = workload(NOW - DAY, NOW + DAY)

    overall = figures.overall
    assert (overall.patient_days, overall.per_patient_day) == (2, 1.5)
    assert (overall.median_wait, overall.slow_wait) == ("12 min", "20 min")
    assert (overall.escalated, overall.unanswered) == (2, 1)
    assert [row.per_patient_day for row in figures.by_kind] == [1, 0.5] + [0] * (len(Alert.Kind) - 2)
    assert [(row.label, len(row.alerts)) for row in figures.by_ward] == [("Alder Ward", 3), ("Birch Ward", 0)]


def test_an_empty_site_has_no_rate(db):
    assert workload(NOW - DAY, NOW).overall.per_patient_day is None


def test_each_ward_keeps_its_own_days_and_alerts_through_a_transfer_and_a_readmission(
    bedside, ward, other_ward
):
    bedside.observe(rr=30)
    answers.acknowledge(bedside.alert, bedside.nurse)
    for days, place in ((2, other_ward), (3, None), (6, other_ward)):
        bedside.clock.move_to(NOW + days * DAY)
        bedside.move(place)

    by_ward = workload(NOW, NOW + 8 * DAY).by_ward

    assert [(row.patient_days, len(row.alerts), row.waits) for row in by_ward] == [(2, 1, [0]), (3, 0, [])]
