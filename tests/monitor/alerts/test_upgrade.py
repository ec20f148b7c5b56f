"""What the migrations make of a ward as the first release left it."""

from importlib import import_module

from django.apps import apps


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
