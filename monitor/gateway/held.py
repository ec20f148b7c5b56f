"""Batches that stay in the spool because their time is not known, and how a person can give it."""

import logging
from datetime import UTC, datetime

from monitor.gateway.clock import Clock, first_stamp
from monitor.gateway.server import GiveUp
from monitor.gateway.spool import Held

logger = logging.getLogger(__name__)


def report(clock: Clock) -> None:
    for held in clock.spool.held(clock.boot):
        why = "the site refused them"
        if held.error is None:
            why = "this computer restarted before the site could check its clock"
        logger.warning(
            "%d batches are kept in %s and not sent, because %s.", held.batches, clock.spool.path, why
        )
        if held.boot != clock.boot:
            began = datetime.fromtimestamp(first_stamp(held.route, held.body) + (held.error or 0), UTC)
            logger.warning(
                "They are dated from %s, which may be wrong. "
                "If you know when they really began, run: breathboard send --date %s TIME",
                began.astimezone().isoformat(timespec="seconds"),
                held.boot,
            )


def find(clock: Clock, boot: str) -> Held | None:
    return next((held for held in clock.spool.held(clock.boot) if held.boot == boot), None)


def date(clock: Clock, boot: str, began: str) -> None:
    """Takes a person's word for when the held batches of that boot began."""
    if not (held := find(clock, boot)):
        report(clock)
        raise GiveUp(f"No batches are kept under the name {boot} for this key.")
    if boot == clock.boot:
        raise GiveUp("Those batches are from since this computer last started, so the site dates them.")
    try:
        # A day alone would be taken for its midnight.
        if ":" not in began:
            raise ValueError
        real = datetime.fromisoformat(began).timestamp()
    except ValueError:
        raise GiveUp("Give the day and the time, as in 2026-03-10T21:30 or 2026-03-10T21:30+01:00.") from None
    error = real - first_stamp(held.route, held.body)
    if clock.error is None:
        raise GiveUp("The site must answer before that time can be checked. Try again when it does.")
    # Otherwise the site would file the first of them at a time that cannot be right, and refuse the rest.
    if first_stamp(*clock.spool.newest(boot)) + error > clock.on_site(clock.now()):
        raise GiveUp(f"If they had begun at {began}, they would end in the future.")
    clock.spool.set_error(boot, error)
