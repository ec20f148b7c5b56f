"""Walk every URL as every kind of visitor."""

import csv
import io

import pytest
from django.urls import URLResolver, get_resolver

from tests.monitor.access.routes import ANYONE, CARE_TEAM_AND_PATIENT, ROUTES
from tests.monitor.access.world import HOSTILE, MARK


def named_patterns(patterns, prefix="", namespace=""):
    for entry in patterns:
        if isinstance(entry, URLResolver):
            inner = f"{namespace}{entry.namespace}:" if entry.namespace else namespace
            yield from named_patterns(entry.url_patterns, f"{prefix}{entry.pattern}", inner)
        else:
            yield f"{namespace}{entry.name}", f"{prefix}{entry.pattern}"


def faults_in_refusal(world, visitor, name):
    methods = ("get", "post", "put", "patch") if name.startswith("api") else ("get", "post")
    answers = {method: world.ask(visitor, method, name) for method in methods}
    if not any(answer.is_refusal for answer in answers.values()):
        yield "is not refused"
    for method, answer in answers.items():
        if not answer.is_refusal and answer.status != 405:
            yield f"answers {answer.status} to {method}"
        if answer.tables_written:
            yield f"writes to {answer.tables_written} on {method}"
        yield from faults_in_content(visitor, answer)


def faults_in_service(world, visitor, name):
    """Without this half, a walk aimed at the wrong ids would be refused everywhere, and pass."""
    answer = world.ask(visitor, "get", name)
    if answer.status == 405:
        answer = world.ask(visitor, "post", name)
    route = ROUTES[name]
    if answer.is_refusal and route.allowed != ANYONE and not route.nothing_there:
        yield f"is refused with {answer.status}"
    yield from faults_in_content(visitor, answer)


def faults_in_content(visitor, answer):
    if "no-store" not in answer.headers.get("Cache-Control", ""):
        yield "may be cached"
    if "script-src 'self'" not in answer.headers.get("Content-Security-Policy", "").split("; "):
        yield "does not confine scripts"
    if visitor not in CARE_TEAM_AND_PATIENT and MARK in answer.text:
        yield "shows another ward's data"
    for name, content in answer.files.items():
        if name.endswith(".html") and f"<{MARK}" in content:
            yield "lets text become markup"
        if name.endswith(".csv") and any(cell.startswith("=") for cell in cells(content)):
            yield f"lets text become a formula in {name}"


def cells(table):
    return [cell for row in csv.reader(io.StringIO(table)) for cell in row]


def test_the_walk_knows_every_route():
    served = sorted(name for name, _ in set(named_patterns(get_resolver().url_patterns)))
    assert served == sorted(ROUTES)


@pytest.mark.parametrize("visitor", sorted(ANYONE))
def test_every_url_serves_those_who_belong_and_nobody_else(world, visitor):
    faults = [
        f"{name} {fault}"
        for name, route in ROUTES.items()
        for fault in (faults_in_service if visitor in route.allowed else faults_in_refusal)(
            world, visitor, name
        )
    ]
    assert faults == []


def test_markup_in_a_name_is_shown_as_it_was_typed(world):
    for name in ("dashboard:board", "dashboard:patient", "alerts:detail", "patients:audit"):
        assert f"=1+&quot;&#x27;&gt;&lt;{MARK}&gt;" in world.ask("admin", "get", name).text, name


def test_a_formula_in_a_name_or_note_is_exported_as_text(world):
    files = world.ask("patient", "get", "dashboard:export_zip").files
    for table in ("patient.csv", "observations.csv", "alerts.csv", "notes.csv"):
        assert f"'{HOSTILE}" in cells(files[table])


def test_the_wall_screen_that_outlasts_the_idle_timeout_names_nobody(world, patient):
    patient.name, patient.mrn = "Ada Example", "MRN-1001"
    patient.save()
    assert "Ada Example" in world.ask("nurse", "get", "dashboard:board").text
    wall = world.ask("nurse", "get", "dashboard:wall").text
    assert [secret for secret in ("Example", "MRN-1001") if secret in wall] == []
