import re
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from monitor.accounts import tokens
from monitor.accounts.models import ApiToken
from tests.monitor.accounts.steps import browser_of


def test_the_command_prints_a_working_token_last(nurse, capsys):
    call_command("token", "nina")
    assert tokens.authenticate(capsys.readouterr().out.splitlines()[-1]) == nurse


@pytest.mark.parametrize(
    ("arguments", "complaint"), [(["nobody"], "no active user"), (["nina", "--days=0"], "between 1 and 365")]
)
def test_the_command_names_what_is_wrong(nurse, arguments, complaint):
    with pytest.raises(CommandError, match=complaint):
        call_command("token", *arguments)


def test_nothing_in_the_database_works_as_a_token(nurse):
    raw = tokens.issue(nurse)
    stored = ApiToken.objects.values().get()
    assert raw.removeprefix(tokens.PREFIX) not in str(stored)
    assert tokens.authenticate(stored["digest"]) is None


@pytest.mark.parametrize("raw", ["", "bb_", "\0", "\ud800", "x" * 10_000], ids=range(5))
def test_nonsense_is_no_token(nurse, raw):
    tokens.issue(nurse)
    assert tokens.authenticate(raw) is None


def test_a_token_expires(nurse, clock):
    raw = tokens.issue(nurse, days=2)
    clock.shift(timedelta(days=2, seconds=-1))
    assert tokens.authenticate(raw) == nurse
    clock.shift(1)
    assert tokens.authenticate(raw) is None


def test_each_token_has_its_own_limit_per_minute(nurse, clock, settings):
    settings.API_CALLS_PER_MINUTE = 3
    busy, quiet = tokens.issue(nurse), tokens.issue(nurse)
    clock.shift(15)
    assert [tokens.authenticate(busy) for _ in range(3)] == [nurse] * 3
    with pytest.raises(tokens.RateLimited) as refusal:
        tokens.authenticate(busy)
    assert refusal.value.retry_after == 45
    assert tokens.authenticate(quiet) == nurse
    clock.shift(45)
    assert [tokens.authenticate(busy) for _ in range(3)] == [nurse] * 3


def test_a_token_made_on_the_page_is_shown_once(nurse):
    client = browser_of(nurse)
    shown = client.post(reverse("accounts:new_token"), {"name": "Audit script", "days": 7}, follow=True)
    raw = re.search(r"bb_[\w-]+", shown.text).group()
    assert tokens.authenticate(raw) == nurse
    page = client.get(reverse("accounts:security")).text
    assert "Audit script" in page
    assert raw not in page


@pytest.mark.parametrize(("who", "revoked"), [("nurse", True), ("admin", True), ("other_nurse", False)])
def test_only_its_owner_or_an_admin_revokes_a_token(request, nurse, who, revoked):
    raw = tokens.issue(nurse)
    client = browser_of(request.getfixturevalue(who))
    client.post(reverse("accounts:revoke_token", args=[ApiToken.objects.get().pk]))
    assert (tokens.authenticate(raw) is None) == revoked
