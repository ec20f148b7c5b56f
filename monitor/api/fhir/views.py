from django.http import HttpRequest, QueryDict

from monitor.api.fhir import capability, observations, parameters, resources
from monitor.api.fhir.capability import SEARCH_PARAMETERS
from monitor.api.fhir.parameters import row_id
from monitor.api.fhir.protocol import Json, Refusal, base_url, bundle, endpoint
from monitor.patients import audit
from monitor.patients.access import patient_or_404, patients_for
from monitor.patients.models import Patient

_PATIENT_PARAMETERS = ("patient", "subject", "subject:Patient", "patient:Patient")


@endpoint(public=True)
def metadata(request: HttpRequest) -> Json:
    return capability.statement(base_url(request))


@endpoint()
def read_patient(request: HttpRequest, resource_id: str) -> Json:
    patient = patient_or_404(request.user, row_id(resource_id))
    audit.record_view(request, "viewed patient by FHIR", patient)
    return resources.patient(patient)


@endpoint()
def search_patients(request: HttpRequest) -> Json:
    query = parameters.query_of(request, SEARCH_PARAMETERS["Patient"])
    size = parameters.count(query)
    patients = patients_for(request.user)
    for value in query.getlist("_id"):
        patients = patients.filter(pk__in=[row_id(text) for text in value.split(",")])
    for value in query.getlist("identifier"):
        patients = patients.filter(
            mrn__in=[token.code for token in parameters.tokens(value) if not token.system]
        )
    found = list(patients.filter(pk__gt=row_id(query.get("_cursor") or "")).order_by("pk")[: size + 1])
    cursor = str(found[size - 1].pk) if 0 < size < len(found) else None
    audit.record_view(request, "listed patients by FHIR")
    return bundle(
        request, "Patient", list(map(resources.patient, found[:size])), patients.count(), query, cursor
    )


@endpoint()
def read_observation(request: HttpRequest, resource_id: str) -> Json:
    patient, resource = observations.read(resource_id, patients_for(request.user))
    audit.record_view(request, "viewed observations by FHIR", patient)
    return resource


@endpoint()
def search_observations(request: HttpRequest) -> Json:
    known = dict.fromkeys([*SEARCH_PARAMETERS["Observation"], *_PATIENT_PARAMETERS, "_sort"])
    query = parameters.query_of(request, known)
    patients = _subjects(request, query)
    page = observations.search(patients, query)
    for patient in patients:
        audit.record_view(request, "viewed observations by FHIR", patient)
    return bundle(request, "Observation", page.resources, page.total, query, page.cursor)


@endpoint()
def unsupported(request: HttpRequest) -> Json:
    raise Refusal("This server offers metadata, Patient and Observation.", "not-supported", 404)


def _subjects(request: HttpRequest, query: QueryDict) -> list[Patient]:
    values = [value for name in _PATIENT_PARAMETERS for value in query.getlist(name)]
    if not values:
        raise Refusal("Say whose observations to search, as in ?patient=12.", "required")
    wanted = [{_referenced_id(request, reference) for reference in value.split(",")} for value in values]
    if any("," in value for value in values):
        # Among alternatives, one who is unknown or out of bounds merely matches nothing.
        return list(patients_for(request.user).filter(pk__in=set.intersection(*wanted)))
    return [patient_or_404(request.user, pk) for pk in set.intersection(*wanted)]


def _referenced_id(request: HttpRequest, reference: str) -> int:
    return row_id(reference.removeprefix(f"{base_url(request)}/").removeprefix("Patient/"))
