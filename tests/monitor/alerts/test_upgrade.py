"""What the migrations make of a ward as the first release left it."""

from importlib import import_module

from django.apps import apps

from monitor.alerts.models import Alert, RecordingDigest
from tests.monitor.alerts.courses import NOW


def test_earlier_counts_are_paired_as_new_ones_are(bedside):
    bedside.upload([12, 13, 17])
    bedside.report([15])
    bedside.observe(rr=20)
    checks = bedside.patient.count_checks.order_by("origin").values_list(
        "origin", "ward", "counted", "measured"
    )
    expected = list(checks)
    bedside.patient.count_checks.all().delete()
    import_module("monitor.vitals.migrations.0002_count_checks").pair_earlier_counts(apps, None)
    assert list(checks.all()) == expected and [check[-1] for check in expected] == [15, 13]


def test_a_waiting_red_score_becomes_urgent_and_still_recovers(bedside):
    session = bedside.store([16])
    evidence = {"total": 3, "complete": False, "parts": [["SpO2", "70%", 3]]}
    fields = {"kind": "news2", "severity": 2, "peak": 3, "announced_peak": 3, "evidence": evidence}
    Alert.objects.create(patient=bedside.patient, started_at=NOW, escalated_at=NOW, **fields)
    import_module("monitor.alerts.migrations.0002_tiers_and_digests").carry_over(apps, None)
    assert (bedside.status, bedside.alert.escalations) == ("Urgent", 1)
    assert RecordingDigest.objects.get().digest == session.fingerprint
    bedside.wear([16] * 15, pulse=70)
    assert not bedside.alert.recovered
    bedside.observe_all()
    assert bedside.alert.recovered
