"""One patient with one of everything, whose every piece of text is both a formula and markup."""

import io
import re
import zipfile
from datetime import timedelta
from typing import NamedTuple

from django.core.files.base import ContentFile
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from monitor.accounts import tokens
from monitor.alerts import answers
from monitor.alerts.models import Preview, Threshold
from monitor.care import check_ins, notes, schedules
from monitor.dashboard.export import copies
from monitor.live import devices
from monitor.notifications.models import Channel
from monitor.patients.models import RECORD_FIELDS, Bed, Patient, Role, User, Ward
from monitor.uploads import storage
from monitor.uploads.models import Reading, WatchSession
from monitor.uploads.signals import readings_changed
from monitor.vitals import observations
from monitor.work import runner
from tests.monitor.access.routes import ROUTES
from tests.monitor.dashboard import scene

MARK = "their-own"
HOSTILE = f"=1+\"'><{MARK}>"
BOOKKEEPING = ("accounts_apitoken", "django_session", "cache")


class Answer(NamedTuple):
    status: int
    headers: dict
    files: dict[str, str]
    tables_written: set[str]

    @property
    def text(self):
        return "".join([*self.files, *self.files.values(), *self.headers.values()])

    @property
    def is_refusal(self):
        return self.status in (401, 403, 404) or self.headers.get("Location", "").startswith(
            "/accounts/login/"
        )


class World:
    def __init__(self, patient, other_patient, nurse, other_nurse, admin):
        former_admin = User.objects.create_user("dee", role=Role.ADMIN)
        users = {
            "patient": patient.user,
            "other_patient": other_patient.user,
            "nurse": nurse,
            "other_nurse": other_nurse,
            "admin": admin,
            "deactivated": former_admin,
        }
        self.clients = {"anonymous": Client()} | {name: client_of(user) for name, user in users.items()}
        # Behind the product's back, so that the session and the token are both still there.
        User.objects.filter(pk=former_admin.pk).update(is_active=False)
        self.ids = fill_record(patient, nurse) | {"guess": "guess", "token": nurse.api_tokens.get().pk}
        copies.ask(patient, nurse)
        while runner.run_next(kind=copies.MAKE):
            pass
        bundle = self.clients["nurse"].get("/fhir/Observation", {"patient": patient.pk}).json()
        self.ids["resource"] = bundle["entry"][0]["resource"]["id"]

    def ask(self, visitor, method, name):
        """Make one request, and undo whatever it changed."""
        route = ROUTES[name]
        arguments = [self.ids[argument] for argument in route.arguments.split()]
        address = route.address.format(**self.ids) or reverse(name, args=arguments)
        body = {"data": route.body or {}, "content_type": "application/json"}
        options = body if name.startswith("api") and method != "get" else {}
        send = getattr(self.clients[visitor], method)
        connection.queries_log.clear()
        with transaction.atomic(), CaptureQueriesContext(connection) as queries:
            response = send(address, **options)
            files = files_in(response)
            transaction.set_rollback(True)
        sql = "\n".join(query["sql"] for query in queries)
        written = set(re.findall(r'^(?:INSERT.*? INTO|UPDATE|DELETE FROM) "(\w+)"', sql, re.MULTILINE))
        return Answer(response.status_code, dict(response.headers), files, written - set(BOOKKEEPING))


def client_of(user):
    """Sends both a session and a token, as fixed headers that no sign-out can clear."""
    client = Client()
    client.force_login(user)
    cookie = f"sessionid={client.session.session_key}"
    return Client(headers={"Cookie": cookie, "Authorization": f"Bearer {tokens.issue(user)}"})


def files_in(response):
    kind = response.get("Content-Type", "").partition(";")[0].rpartition("/")[2]
    if kind != "zip":
        return {f"page.{kind}": response.getvalue().decode()}
    with zipfile.ZipFile(io.BytesIO(response.getvalue())) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def fill_record(patient, nurse):
    Patient.objects.filter(pk=patient.pk).update(
        name=HOSTILE, mrn=HOSTILE, named_nurse=nurse, **dict.fromkeys(RECORD_FIELDS[:-1], HOSTILE)
    )
    Ward.objects.filter(pk=patient.ward_id).update(name=HOSTILE, phone=HOSTILE, emergency_phone=HOSTILE)
    Bed.objects.filter(pk=patient.bed_id).update(label=HOSTILE)
    User.objects.filter(pk=nurse.pk).update(first_name=HOSTILE)
    nurse.api_tokens.update(name=HOSTILE)
    patient.refresh_from_db()
    Threshold.objects.create(level="patient", patient=patient, rr_high=27)
    session, reading = add_upload(patient)
    observations.strike(observations.record(patient, nurse, rr=61), nurse, HOSTILE)
    observation = observations.record(patient, nurse, rr=16)
    alert = scene.alert(patient, at=reading.time)
    answers.acknowledge(alert, nurse, HOSTILE)
    check_ins.strike(check_ins.record(patient, patient.user, feeling="same"), nurse, HOSTILE)
    check_in = check_ins.record(patient, patient.user, feeling="worse", spo2=96)
    schedules.set_times(patient, nurse, ["09:00"], remind_by="email", remind_to=HOSTILE)
    notes.strike(notes.write(patient, nurse, HOSTILE, "advice"), nurse, HOSTILE)
    return {
        "note": notes.write(patient, nurse, HOSTILE).pk,
        "check_in": check_in.pk,
        "patient": patient.pk,
        "ward": patient.ward_id,
        "bed": patient.bed_id,
        "nurse": nurse.pk,
        "session": session.pk,
        "minute": int(reading.time.timestamp()),
        "observation": observation.pk,
        "alert": alert.pk,
        "preview": Preview.objects.create(values={}, patients=0, waiting=[]).pk,
        "device": devices.add(patient, HOSTILE, nurse)[0].pk,
        "channel": Channel.objects.create(name=HOSTILE, target="ward@example.org").pk,
    }


def add_upload(patient):
    start = timezone.now().replace(microsecond=0) - timedelta(minutes=5)
    session = WatchSession.objects.create(
        patient=patient, status="done", notes=[HOSTILE], started_at=start, file_name=HOSTILE
    )
    storage.save_originals(session.folder, [ContentFile(b"1,2", name=HOSTILE)])
    measures = {"rr": 16, "low": 15, "high": 17, "confidence": 0.9, "agreement": 0.9, "csr": 1}
    reading = Reading.objects.create(patient=patient, session=session, time=start, method="auto", **measures)
    readings_changed.send(WatchSession, patient=patient, since=start, until=start + timedelta(minutes=1))
    return session, reading
