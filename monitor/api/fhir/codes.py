"""The terminology: LOINC and UCUM for the vital-signs profiles, SNOMED CT (UK edition) for NEWS2."""

from typing import NamedTuple

from monitor.api.fhir.protocol import Json

LOINC = "http://loinc.org"
SNOMED = "http://snomed.info/sct"
UCUM = "http://unitsofmeasure.org"
CATEGORY = "http://terminology.hl7.org/CodeSystem/observation-category"
STATUS = "http://hl7.org/fhir/observation-status"
PROFILES = "http://hl7.org/fhir/StructureDefinition"


class Concept(NamedTuple):
    system: str
    code: str
    text: str

    def json(self) -> Json:
        return {"coding": [{"system": self.system, "code": self.code}], "text": self.text}


class Sign(NamedTuple):
    """A kind of Observation. `unit` is a UCUM code and its wording."""

    concept: Concept
    category: Concept
    profile: str = ""
    unit: tuple[str, str] = ("{score}", "score")


VITAL_SIGNS = Concept(CATEGORY, "vital-signs", "Vital Signs")
SURVEY = Concept(CATEGORY, "survey", "Survey")
THERAPY = Concept(CATEGORY, "therapy", "Therapy")

# By the names of `news2.PARAMETERS`.
SIGNS = {
    "rr": Sign(
        Concept(LOINC, "9279-1", "Respiratory rate"), VITAL_SIGNS, "resprate", ("/min", "breaths/minute")
    ),
    "spo2": Sign(Concept(LOINC, "2708-6", "Oxygen saturation"), VITAL_SIGNS, "oxygensat", ("%", "%")),
    "oxygen": Sign(Concept(SNOMED, "371825009", "Patient on oxygen"), THERAPY),
    "systolic_bp": Sign(Concept(LOINC, "85354-9", "Blood pressure"), VITAL_SIGNS, "bp", ("mm[Hg]", "mmHg")),
    "pulse": Sign(Concept(LOINC, "8867-4", "Heart rate"), VITAL_SIGNS, "heartrate", ("/min", "beats/minute")),
    "consciousness": Sign(Concept(SNOMED, "1104441000000107", "ACVPU"), SURVEY),
    "temperature": Sign(Concept(LOINC, "8310-5", "Body temperature"), VITAL_SIGNS, "bodytemp", ("Cel", "°C")),
}
NEWS2 = Sign(Concept(SNOMED, "1104051000000101", "NEWS2 total score"), SURVEY)

CRITICAL = Concept(
    "http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation", "AA", "Critical abnormal"
)
SYSTOLIC = Concept(LOINC, "8480-6", "Systolic blood pressure")
DIASTOLIC = Concept(LOINC, "8462-4", "Diastolic blood pressure")
CONSCIOUSNESS = {
    "A": Concept(SNOMED, "248234008", "Mentally alert"),
    "C": Concept(SNOMED, "130987000", "Acute confusion"),
    "V": Concept(SNOMED, "300202002", "Responds to voice"),
    "P": Concept(SNOMED, "450847001", "Responds to pain"),
    "U": Concept(SNOMED, "422768004", "Unresponsive"),
}
SUB_SCORES = {
    "rr": Concept(SNOMED, "1104301000000104", "NEWS2 respiration rate score"),
    "spo2": Concept(SNOMED, "1104311000000102", "NEWS2 SpO2 scale 1 score"),
    "oxygen": Concept(SNOMED, "1104331000000105", "NEWS2 air or oxygen score"),
    "systolic_bp": Concept(SNOMED, "1104341000000101", "NEWS2 systolic blood pressure score"),
    "pulse": Concept(SNOMED, "1104351000000103", "NEWS2 pulse score"),
    "consciousness": Concept(SNOMED, "1104361000000100", "NEWS2 consciousness score"),
    "temperature": Concept(SNOMED, "1104371000000107", "NEWS2 temperature score"),
}
SPO2_SCALE_2_SCORE = Concept(SNOMED, "1104321000000108", "NEWS2 SpO2 scale 2 score")

RECORD_NUMBER = Concept("http://terminology.hl7.org/CodeSystem/v2-0203", "MR", "Medical record number")
NEXT_OF_KIN = Concept("http://terminology.hl7.org/CodeSystem/v2-0131", "N", "Next of kin")
TEST_DATA = {"system": "http://terminology.hl7.org/CodeSystem/v3-ActReason", "code": "HTEST"}


def absent(code: str, text: str) -> Json:
    return Concept("http://terminology.hl7.org/CodeSystem/data-absent-reason", code, text).json()
