"""Acts a scenario's events out as people and devices would, and reads off what they would see."""

import re
from datetime import UTC, date, datetime, timedelta

from django.core.management import call_command
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from monitor.accounts import tokens
from monitor.alerts.models import Alert
from monitor.live import devices
from monitor.live.streams import batches
from monitor.notifications.models import Channel
from monitor.patients.models import Patient, Role, User, Ward
from monitor.uploads import withdrawal
from monitor.uploads.models import WatchSession
from tests.monitor.alerts.bedside import WELL, queue_minutes
from tests.monitor.alerts.courses import Pulsing
from tests.monitor.live.band import cut, wearer

MIDNIGHT, MINUTE = datetime(2026, 3, 10, tzinfo=UTC), timedelta(minutes=1)
TIME = r"(?:day \d+ )?\d\d:\d\d(?::\d\d)?"
NUMBERS = {"RR": "rr", "SpO2": "spo2", "BP": "systolic_bp", "pulse": "pulse", "temperature": "temperature_c"}
WORDS = {
    "a normal set": WELL,
    "on oxygen": {"on_oxygen": True},
    "unresponsive": {"acvpu": "U"},
    "an unrecordable pulse": {"unrecordable": ["pulse"]},
    "an unrecordable BP": {"unrecordable": ["systolic_bp"]},
    "78 over 132": {"systolic_bp": 78, "diastolic_bp": 132},
    "132 over 78": {"systolic_bp": 132, "diastolic_bp": 78},
    "more breathless": {"breathless": "more"},
    "chest pain": {"chest_pain": True},
    "feeling worse": {"feeling": "worse"},
}
PHONE_FIELDS = {"RR": ("respiratory_rate", "rate"), "pulse": ("heart_rate", "bpm")}
API_STATUS = {"Emergency": "urgent", "No recent rate": "unknown", "Nothing flagged": "quiet"}
API_STATUS["Not scored"] = "unscored"
STAFF_FIRST = (Role.NURSE.value, Role.ADMIN.value, Role.PATIENT.value)
EVENTS = []


def event(pattern):
    def register(act):
        EVENTS.append((re.compile(pattern.replace("TIME", TIME)), act))
        return act

    return register


def moment(text):
    day, clock = re.fullmatch(r"(?:day (\d+) )?(.*)", text).groups()
    hours, minutes, seconds = map(int, f"{clock}:0".split(":")[:3])
    return MIDNIGHT + timedelta(days=int(day or 1) - 1, hours=hours, minutes=minutes, seconds=seconds)


def measured(text):
    values = {}
    for part in re.split(r", | but ", text):
        name, _, number = part.partition(" ")
        values |= WORDS.get(part) or {NUMBERS[name]: float(number) if "." in number else int(number)}
    return values


class Player:
    def __init__(self, clock, mail):
        self.clock, self.mail, self.made = clock, mail, {}
        clock.move_to(MIDNIGHT, tick=False)
        self.wards = {name: Ward.objects.create(name=name) for name in ("Alder Ward", "Birch Ward")}
        for name, ward in self.wards.items():
            Channel.objects.create(name=name, ward=ward, target=f"ward{ward.pk}@example.org")
        self.nurse, self.admin, own = (User.objects.create_user(role, role=role) for role in STAFF_FIRST)
        self.nurse.wards.set(self.wards.values())
        self.patient = Patient.objects.create(
            mrn="1", name="Ada", birth_date=date(1950, 1, 1), ward=self.wards["Alder Ward"], user=own
        )
        self.tokens = {user: tokens.issue(user) for user in (self.nurse, self.admin, own)}
        self.address, self.band = f"/patients/{self.patient.pk}", None

    def play(self, line):
        time, words = re.fullmatch(f"({TIME}) (.*)", line).groups()
        self.pass_time(moment(time), is_down=words == "the site comes back after an outage")
        self.mail.clear()
        [(act, found)] = [(act, found) for pattern, act in EVENTS if (found := pattern.fullmatch(words))]
        self.made[time] = act(self, *found.groups())
        call_command("worker", "--burst")

    def pass_time(self, until, is_down=False):
        """A long wait goes in strides, unless the site would take those for outages of a band's signal."""
        assert until >= timezone.now(), "Events are in order of time."
        stride = 4 * MINUTE if self.band else max(5 * MINUTE, (until - timezone.now()) / 4)
        while not is_down and timezone.now() + stride < until:
            self.clock.shift(stride)
            call_command("worker", "--burst")
        self.clock.move_to(until, tick=False)

    def api(self, method, path, body=None, user=None, key=None, expected=(200, 201, 202)):
        client = Client(headers={"Authorization": f"Bearer {key or self.tokens[user or self.nurse]}"})
        response = getattr(client, method)(f"/api/v1{path}", body, content_type="application/json")
        assert response.status_code in expected, response.text
        return response.json()

    def browser(self, user):
        client = Client()
        client.force_login(user)
        return client

    def alerts(self):
        return self.api("get", f"{self.address}/alerts", user=self.admin)["items"][::-1]

    def to_answer(self, label):
        found = [one for one in self.alerts() if one["state"] != "resolved" and one["kind"] != "stale"]
        [alert] = [one for one in found if label in (None, Alert.Kind(one["kind"]).label)]
        return alert

    # The patient

    @event(r"the patient is (?:pregnant|(\d+) months old)")
    def is_special(self, months):
        born = months and (MIDNIGHT - timedelta(days=30.5 * int(months) + 5)).date().isoformat()
        self.api("patch", self.address, {"birth_date": born} if born else {"pregnant": True})

    @event(r"patient reports (.+)")
    def checks_in(self, text):
        body = {"feeling": "same", **measured(text)}
        return self.api("post", f"{self.address}/check-ins", body, self.patient.user)["observation"]

    @event(r"patient slips, reporting (.+)")
    def slips(self, text):
        body = {"feeling": "same", **measured(text)}
        self.api("post", f"{self.address}/check-ins", body, self.patient.user, expected=[422])

    @event(r"time has passed|the site comes back after an outage")
    def waits(self):
        pass

    # Their devices

    @event(r"watch uploads (\d+) minutes at RR (\d+)(?: and pulse (\d+))?(?:, up to (TIME))?")
    def uploads(self, minutes, rr, pulse, until):
        start = (moment(until) if until else timezone.now()) - int(minutes) * MINUTE
        return queue_minutes(self.patient, [int(rr)] * int(minutes), start, pulse=int(pulse or 70))

    @event(r"watch uploads (\d+) minutes at RR (\d+) and pulse (\d+), then (\d+) at RR (\d+) and pulse (\d+)")
    def uploads_a_change(self, *numbers):
        first, rr, pulse, then, later_rr, later_pulse = map(int, numbers)
        course = [Pulsing(rr, pulse)] * first + [Pulsing(later_rr, later_pulse)] * then
        return queue_minutes(self.patient, course, timezone.now() - len(course) * MINUTE)

    @event(r"watch streams the next (\d+) minutes at RR (\d+)(?: and pulse (\d+))?")
    def streams(self, minutes, rr, pulse):
        for _ in range(int(minutes)):
            self.clock.shift(MINUTE)
            self.uploads(1, rr, pulse, None)
            call_command("worker", "--burst")

    @event(r"phone sends (\d+) minutes at (RR|pulse) (\d+)(?:, up to (TIME))?")
    def phone_sends(self, minutes, sign, value, until):
        (name, field), end = PHONE_FIELDS[sign], moment(until) if until else timezone.now()
        times = [end - back * MINUTE for back in range(1, int(minutes) + 1)]
        body = {name: [{"time": time.isoformat(), field: int(value)} for time in times]}
        self.api("post", "/ingest/hc-webhook", body, key=devices.add(self.patient, "Phone", None)[1])

    @event(r"band sends the last two minutes")
    def band_sends(self):
        self.band = self.band or devices.add(self.patient, "Band", None)[0]
        for ppg, acc in cut(wearer(2), timezone.now() - 2 * MINUTE, 120):
            batches.store(self.band, ppg, acc)

    @event(r"(patient|nurse) removes the band")
    def removes_band(self, who):
        self.api("post", f"/devices/{self.band.pk}/revoke", user=User.objects.get(username=who))

    # The nurse

    @event(r"nurse records (.+?)(?:, taken at (TIME))?")
    def records(self, text, taken_at):
        body = measured(text) | ({"taken_at": moment(taken_at).isoformat()} if taken_at else {})
        return self.api("post", f"{self.address}/observations", body)

    @event(
        r'nurse (acknowledge|resolve|snooze)s(?: ([A-Z][^,]+?))?(?: for (\d+) minutes)?(?:, noting "(.+)")?'
    )
    def answers(self, action, label, minutes, note):
        body = {"note": note or ""} | ({"minutes": int(minutes)} if minutes else {})
        self.api("post", f"/alerts/{self.to_answer(label)['id']}/{action}", body)

    @event(r"nurse opens (the alert’s page|the form for a call)")
    def opens(self, which):
        if "call" in which:
            self.form = reverse("care:call", args=[self.patient.pk])
            page = self.browser(self.nurse).get(self.form)
        else:
            pk = self.to_answer(None)["id"]
            self.form = reverse("alerts:acknowledge", args=[pk])
            page = self.browser(self.nurse).get(reverse("alerts:detail", args=[pk]))
        self.fields = {}
        for name, value in re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', page.text):
            self.fields.setdefault(name, []).append(value)

    @event(r"nurse (?:presses Acknowledge|saves that she spoke to them) on that page")
    def submits(self):
        page = self.browser(self.nurse).post(self.form, self.fields | {"outcome": "advice"}, follow=True)
        self.answer = "refused" if "Nothing was changed" in page.text else "accepted"

    @event(r"nurse rings and (speaks to them|gets no answer)")
    def rings(self, what):
        outcome = "advice" if "speaks" in what else "no_answer"
        return self.api("post", f"{self.address}/notes", {"text": "", "outcome": outcome})

    @event(r"nurse strikes out the (entry|call) of (TIME)")
    def strikes(self, what, time):
        rows = "notes" if what == "call" else "observations"
        self.api("post", f"/{rows}/{self.made[time]['id']}/strike", {"reason": "A mistake"})

    @event(r"nurse strikes out the check-in of (TIME)")
    def strikes_check_in(self, time):
        pk = self.patient.check_ins.get(time=moment(time)).pk
        self.api("post", f"/check-ins/{pk}/strike", {"reason": "Wrong patient"})

    @event(r"nurse withdraws the upload of (TIME)")
    def withdraws(self, time):
        withdrawal.withdraw(WatchSession.objects.get(pk=self.made[time].pk), self.nurse, "A stranger’s")

    @event(r"nurse discharges them")
    def discharges(self):
        self.api("post", f"{self.address}/discharge", {"confirm": True})

    # The admin

    @event(r"admin (?:transfers|readmits) them to (\w+ Ward)")
    def moves(self, ward):
        self.api("patch", self.address, {"ward_id": self.wards[ward].pk}, self.admin)

    @event(r"admin sets (.+) for (the site|the patient|\w+ Ward)")
    def sets_limits(self, text, owner):
        values = {name: int(value) for name, value in re.findall(r"(\w+) to (\d+)", text)}
        owners = {"the site": "", "the patient": self.address}
        owners |= {name: f"/wards/{ward.pk}" for name, ward in self.wards.items()}
        self.api("put", f"{owners[owner]}/thresholds", values, self.admin)

    # What they see

    def look_at(self, what):
        news2 = self.api("get", f"{self.address}/news2", user=self.admin)
        alerts = [one for one in self.alerts() if one["kind"] != "stale"]
        match what:
            case "status":
                board = self.browser(self.nurse).get(reverse("dashboard:board")).text
                found = re.search(r'class="board-state"><span[^>]*>([^<]+)', board)
                return found[1] if found else "Discharged"
            case "reasons":
                return news2["reasons"]
            case "alerts":
                return [described(one) for one in alerts]
            case "notes":
                return [one["note"] for one in alerts]
            case "messages":
                own = [f"ward{Patient.objects.get().ward_id}@example.org"]
                assert all(mail.to == own for mail in self.mail)
                stale = tuple(f"/{one['id']}/" for one in self.alerts() if one["kind"] == "stale")
                sent = [mail for mail in self.mail if not mail.body.strip().endswith(stale)]
                return [mail.subject.removeprefix("Breathboard: ") for mail in sent]
            case "patient rings":
                advice = self.browser(self.patient.user).get(reverse("care:advice")).json()
                return advice["ring"].lower() or "nobody"
            case "sounds":
                return "urgent alert" in self.browser(self.nurse).get(reverse("notifications:alarm")).text
            case "NEWS2":
                return news2["total"]
            case "next set by":
                return f"{datetime.fromisoformat(news2['due_at']):%H:%M}"
            case "answer":
                return self.answer
            case "limits":
                effective = self.api("get", f"{self.address}/thresholds")["effective"]
                return {name: effective[name] for name in ("rr_high", "rr_low", "spo2_low")}
        raise KeyError(what)

    def check_that_the_parts_agree(self):
        status, rings = self.look_at("status"), self.look_at("patient rings")
        if status == "Discharged":
            return
        by_api = self.api("get", f"{self.address}/news2")["status"]
        assert by_api == API_STATUS.get(status, status.lower())
        assert by_api == "urgent" or not (self.look_at("sounds") or rings != "nobody")
        assert status == "Emergency" or rings != "emergency"
        if by_api == "urgent":
            assert any(one["severity"] in ("urgent", "critical") for one in self.alerts())


def described(alert):
    traits = [alert["severity"], alert["state"], *(["retrospective"] if alert["retrospective"] else [])]
    return f"{Alert.Kind(alert['kind']).label} ({'; '.join(traits)})"
