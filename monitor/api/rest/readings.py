from datetime import datetime
from typing import Annotated

from django.db.models import FloatField, QuerySet, Value
from ninja import Field, Query, Router, Schema
from ninja.pagination import paginate

from monitor.api.rest.inputs import Pages, Span, matching
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404
from monitor.uploads.models import Reading
from rrcore.quantiles import LEVELS, chance_below

router = Router(tags=["Readings"])


class ReadingOut(Schema):
    time: datetime = Field(description="When the span of the reading begins.")
    start_s: float = Field(description="Seconds from the start of the recording.")
    end_s: float
    rr: float | None = Field(description="Breaths per minute. Round it half up.")
    low: float | None = Field(description="With `high`, an 80% interval for the true rate.")
    high: float | None
    confidence: float | None = Field(description="The probability that `rr` is within 2/min of the truth.")
    trusted: bool = Field(description="Confidence is 0.8 or more. A device's own rate has no confidence.")
    agreement: float | None = Field(description="How well the fused sources agree, from 0 to 1.")
    csr: float | None = Field(description="The share of this minute's windows that gave a rate.")
    pulse: float | None = Field(description="Beats per minute.")
    motion: float | None = Field(description="Root mean square acceleration in g, gravity removed.")
    reason: str | None = Field(description="Why the rate is missing or doubtful.")
    quantiles: list[float] | None = Field(
        description=f"The rates that the truth lies below with the chances {LEVELS}. Only `auto` gives them."
    )
    chance_above: float | None = Field(
        None, description="The chance, from 0.02 to 0.98, that the true rate is over the query's `above`."
    )
    provisional: bool = Field(description="A stream's newest minutes are, until they are revised.")
    source: Reading.Source
    session_id: int
    method: str
    method_version: str

    @staticmethod
    def resolve_reason(reading: Reading) -> str | None:
        return reading.reason or None

    @staticmethod
    def resolve_chance_above(reading: Reading) -> float | None:
        rate = getattr(reading, "above", None)
        return None if rate is None or not reading.quantiles else 1 - chance_below(reading.quantiles, rate)


@router.get("/patients/{int:patient_id}/readings", response=list[ReadingOut])
@paginate(Pages)
def list_readings(
    request: SignedInRequest,
    patient_id: int,
    span: Query[Span],
    source: Reading.Source | None = None,
    above: Annotated[float | None, Query(ge=0, le=200, description="The rate for `chance_above`.")] = None,
) -> QuerySet[Reading]:
    """Oldest first, doubtful minutes included: check `trusted` before acting on a rate."""
    patient = patient_or_404(request.user, patient_id)
    audit.record_view(request, "viewed readings by API", patient)
    readings = matching(Reading.objects.filter(patient=patient), source=source)
    return span.narrow(readings, "time").annotate(above=Value(above, FloatField())).order_by("time", "pk")
