from datetime import timedelta

import pytest

from monitor.patients.compiled import compiled, update
from monitor.patients.models import Patient


def admitted(ward, since, name):
    return Patient.objects.filter(ward=ward, admitted_at__gte=since, name=name, pregnant=False)


def test_a_compiled_query_gives_what_the_plain_one_does(patient, other_patient):
    models = compiled(admitted)
    values = compiled(lambda *given: admitted(*given).values_list("admitted_at", "pregnant"))
    for one in (patient, other_patient):
        [found] = models(one.ward_id, one.admitted_at, one.name)
        assert (found, found.birth_date) == (one, one.birth_date)
        assert values(one.ward_id, one.admitted_at, one.name) == [(one.admitted_at, False)]
        assert models(one.ward_id, one.admitted_at + timedelta(seconds=1), one.name) == []


def test_an_argument_that_is_changed_on_the_way_is_noticed(patient):
    with pytest.raises(ValueError):
        compiled(lambda pk: Patient.objects.filter(pk__range=(pk, pk + 1)))(patient.pk)


def test_an_update_saves_only_the_fields_named(patient):
    patient.name, patient.mrn = "Other", "Other"
    update(patient, ["name", "admitted_at"])
    assert Patient.objects.values_list("name", "mrn", "admitted_at").get() == (
        "Other",
        "MRN-1001",
        patient.admitted_at,
    )
