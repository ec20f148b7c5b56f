"""Our records as FHIR resources."""

from datetime import datetime
from decimal import ROUND_DOWN, Decimal
from typing import Any

from monitor.api.fhir import codes
from monitor.api.fhir.codes import SIGNS, Sign
from monitor.api.fhir.protocol import Json, present
from monitor.patients.models import Patient
from monitor.uploads.models import Reading
from monitor.vitals.models import ChartedScore, Observation
from monitor.vitals.precedence import Origin
from monitor.vitals.signs import FIELDS, is_unrecordable
from rrcore import news2

_METHODS = {
    Origin.HAND: "Taken at the bedside",
    Origin.PATIENT: "Reported by the patient or a carer",
    Origin.DEVICE: "Reported by the device",
}


def series_name(parameter: str, *, by_hand: bool) -> str:
    """With a hyphen and the key of its row, this makes the id of an Observation."""
    return f"{'bedside' if by_hand else 'watch'}-{parameter.replace('_', '-')}"


def patient(record: Patient) -> Json:
    kin = present(
        name={"text": record.next_of_kin} if record.next_of_kin else None,
        telecom=_phone(record.next_of_kin_phone),
    )
    return present(
        resourceType="Patient",
        id=str(record.pk),
        meta=_meta(record),
        identifier=[{"type": codes.RECORD_NUMBER.json(), "value": record.mrn}],
        name=[{"text": record.name}],
        birthDate=record.birth_date and record.birth_date.isoformat(),
        telecom=_phone(record.phone),
        address=[{"text": record.address}] if record.address else None,
        contact=[{"relationship": [codes.NEXT_OF_KIN.json()], **kin}] if kin else None,
    )


def _phone(number: str) -> list[Json] | None:
    return [{"system": "phone", "value": number}] if number else None


def watch_rate(reading: Reading) -> Json:
    """A doubtful minute has a reason and no number anywhere, so that no reader can mistake it for a rate."""
    sign = SIGNS["rr"]
    if reading.source != Reading.Source.PPG and reading.rr is not None:
        result = {"valueQuantity": _quantity(reading.rr, sign)}
        note = "The device's own value. Its accuracy is not known."
    elif reading.trusted and reading.rr is not None:
        result = {"valueQuantity": _quantity(reading.rr, sign)}
        note = _certainty(reading)
    else:
        why = f"No trusted rate: {reading.reason or 'low confidence'}"
        result, note = {"dataAbsentReason": codes.absent("unknown", why)}, ""
    return _from_watch("rr", reading, **result, note=[{"text": note}] if note else None)


def watch_pulse(reading: Reading) -> Json:
    return _from_watch("pulse", reading, valueQuantity=_quantity(reading.pulse, SIGNS["pulse"]))


def bedside(parameter: str, entry: Observation) -> Json:
    return _observation(
        f"{series_name(parameter, by_hand=True)}-{entry.pk}",
        SIGNS[parameter],
        entry.patient,
        entry.taken_at,
        status="entered-in-error" if entry.struck_at else "final",
        issued=entry.entered_at.isoformat(timespec="seconds"),
        method={"text": _METHODS[Origin(entry.origin)]},
        performer=[{"reference": f"Patient/{entry.patient_id}"}] if entry.origin == Origin.PATIENT else None,
        **_bedside_value(parameter, entry),
    )


def news2_total(charted: ChartedScore) -> Json:
    concepts = codes.SUB_SCORES | (
        {"spo2": codes.SPO2_SCALE_2_SCORE} if charted.observation.spo2_scale == 2 else {}
    )
    is_own = any(origin == Origin.PATIENT for origin, *_ in charted.sources.values())
    return _observation(
        f"news2-{charted.pk}",
        codes.NEWS2,
        charted.patient,
        charted.time,
        valueQuantity=_quantity(charted.score.total, codes.NEWS2),
        note=[{"text": "It includes values reported by the patient or a carer."}] if is_own else None,
        interpretation=[{"text": f"Clinical risk: {charted.score.risk}"}],
        component=[
            {"code": concept.json(), "valueQuantity": _quantity(charted.parts[name], codes.NEWS2)}
            for name, concept in concepts.items()
        ],
        derivedFrom=[_source(name, *charted.sources[name][1:]) for name in news2.PARAMETERS],
    )


def _source(parameter: str, pk: int, entered: bool) -> Json:
    return {"reference": f"Observation/{series_name(parameter, by_hand=entered)}-{pk}"}


def _observation(
    resource_id: str, sign: Sign, subject: Patient, time: datetime, status: str = "final", **elements: Any
) -> Json:
    return present(
        resourceType="Observation",
        id=resource_id,
        meta=_meta(subject, sign.profile),
        status=status,
        category=[sign.category.json()],
        code=sign.concept.json(),
        subject={"reference": f"Patient/{subject.pk}"},
        effectiveDateTime=time.isoformat(),
        **elements,
    )


def _from_watch(parameter: str, reading: Reading, **elements: Any) -> Json:
    method = _METHODS[Origin.DEVICE]
    if reading.source == Reading.Source.PPG:
        method = (
            f"Estimated over one minute of pulse signal: {reading.method} {reading.method_version}".strip()
        )
    resource_id = f"{series_name(parameter, by_hand=False)}-{reading.pk}"
    status = "preliminary" if reading.provisional else "final"
    return _observation(
        resource_id,
        SIGNS[parameter],
        reading.patient,
        reading.time,
        status,
        method={"text": method},
        **elements,
    )


def _bedside_value(parameter: str, entry: Observation) -> Json:
    value = getattr(entry, FIELDS[parameter])
    if parameter == "oxygen":
        return {"valueBoolean": value}
    if parameter == "consciousness":
        return {"valueCodeableConcept": codes.CONSCIOUSNESS[value].json()}
    result = {"valueQuantity": _quantity(value, SIGNS[parameter])}
    flag: Json = {}
    if is_unrecordable(parameter, value):
        result = {"dataAbsentReason": codes.absent("error", "Unrecordable")}
        # A receiver could take a missing value for one that nobody tried to take.
        flag = {"interpretation": [codes.CRITICAL.json()]}
    if parameter != "systolic_bp":
        return result | flag
    # The profile wants both pressures, and NEWS2 takes only one.
    systolic = {"code": codes.SYSTOLIC.json(), **result}
    if entry.diastolic_bp is None:
        diastolic = result if flag else {"dataAbsentReason": codes.absent("not-asked", "Not recorded")}
    else:
        diastolic = {"valueQuantity": _quantity(entry.diastolic_bp, SIGNS[parameter])}
    return {"component": [systolic, {"code": codes.DIASTOLIC.json(), **diastolic}], **flag}


def _certainty(reading: Reading) -> str:
    text = f"Probability of being within 2/min of the truth: {reading.confidence:.2f}."
    if reading.low is None or reading.high is None:
        return text
    return f"{text} 80% interval: {reading.low:.1f} to {reading.high:.1f}/min."


def _quantity(value: Any, sign: Sign) -> Json:
    if isinstance(value, float):
        # Cut, not rounded: 20.499 must not become 20.5 and then move up a NEWS2 band.
        value = float(Decimal(str(value)).quantize(Decimal("0.01"), ROUND_DOWN))
    return {"value": value, "unit": sign.unit[1], "system": codes.UCUM, "code": sign.unit[0]}


def _meta(subject: Patient, profile: str = "") -> Json:
    return present(
        profile=[f"{codes.PROFILES}/{profile}"] if profile else None,
        security=[codes.TEST_DATA] if subject.simulated else None,
    )
