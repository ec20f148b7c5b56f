"""The API's reference and the command line's reports, as a browser shows them."""

import pytest

from monitor.accounts import tokens
from monitor.patients.models import Patient, Role, User
from rrcore import cli, simulate
from tests.rrcore.evaluation.recordings import START, write_npz


def test_the_api_reference_runs_under_the_sites_policy(page, live_server, db):
    Patient.objects.create(mrn="MRN-1001", name="Ada Example")
    token = tokens.issue(User.objects.create_user("alex", role=Role.ADMIN))
    response = page.goto(f"{live_server.url}/api/v1/docs")
    assert "script-src 'self'" in response.headers["content-security-policy"]
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator("#auth-bearer-value").first.fill(token)
    page.get_by_role("button", name="Apply credentials").first.click()
    page.locator(".btn-done").first.click()
    page.get_by_text("List Patients", exact=True).click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    assert "MRN-1001" in page.locator(".live-responses-table").inner_text()


@pytest.mark.parametrize(
    ("command", "report", "drawn"),
    [
        ("estimate watch.zip --html chart.html", "chart.html", ".point"),
        ("evaluate data -m fdp -j 1", "rrcore-results/evaluation.html", ".point"),
        ("sweep data -m fdp --window 16,20 -j 1", "rrcore-results/sweep.html", ".hm image"),
    ],
)
def test_a_report_draws_its_charts_offline(new_page, tmp_path, monkeypatch, command, report, drawn):
    monkeypatch.chdir(tmp_path)
    simulate.write_e4(simulate.wrist(15, 2), "watch.zip", START)
    write_npz(tmp_path / "data/<script>.npz")
    assert cli.main(command.split()) == 0
    page = new_page(offline=True)
    page.set_content((tmp_path / report).read_text(encoding="utf-8"))
    for chart in page.locator(".plotly-graph-div").all():
        chart.locator(".xtick text").first.wait_for()
        assert chart.evaluate("chart => chart._context.showSendToCloud") is False
    assert page.locator(drawn).count() > 0
