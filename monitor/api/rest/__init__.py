"""The REST API: one module per kind of record."""

from django.http import HttpRequest
from ninja import NinjaAPI, Swagger
from ninja.security import HttpBearer

from monitor.api import bearer
from monitor.api.rest import (
    alerts,
    check_ins,
    devices,
    errors,
    ingest,
    notes,
    observations,
    readings,
    senders,
    sessions,
    stays,
    thresholds,
)
from monitor.patients.models import User


class Token(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        return bearer.sign_in(request)


class Docs(Swagger):
    template = "api/docs.html"


api = NinjaAPI(
    title="Breathboard API",
    version="1",
    description=(
        "Respiratory rates from smartwatches, bedside observations and alerts. A token sees what its owner "
        "sees; somebody else's record gives 404. Not a cleared medical device."
    ),
    urls_namespace="api",
    auth=Token(),
    # Swagger would otherwise send the schema's address to an online validator.
    docs=Docs(settings={"validatorUrl": None, "defaultModelsExpandDepth": -1}),
)
errors.install(api)
# `stays` shares its addresses with `patients`, and so adds its routes to that router.
for module in (stays, sessions, readings, observations, check_ins, notes, alerts, thresholds):
    api.add_router("", module.router)
for module in (devices, ingest, senders):
    api.add_router("", module.router)
