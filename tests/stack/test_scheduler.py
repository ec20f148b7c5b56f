"""The real scheduler, on a machine whose clock is changed or whose broker goes away."""

import signal
import sys

import pytest
from redis import Redis

from tests.stack.servers import wait_for

# Runs the scheduler with one frequent task and one rare one. SIGUSR1 moves its clock by the hours given.
SCHEDULER = """
import signal, sys, time, time_machine
from monitor import cli, settings

def change_clock(*_):
    clock.shift(hours * 3600)
    print("The clock has changed.", flush=True)

hours = int(sys.argv.pop())
clock = time_machine.travel(time.time()).start()
signal.signal(signal.SIGUSR1, change_clock)
settings.CELERY_BEAT_SCHEDULE = {
    "frequent": {"task": "frequent", "schedule": 0.05, "options": {"expires": 300}},
    "rare": {"task": "rare", "schedule": 3000.0},
}
cli.main()
"""


def launch(site, hours=0):
    return site.spawn([sys.executable, "-c", SCHEDULER, "scheduler", str(hours)])


@pytest.mark.parametrize("hours", [-1, 1])
def test_a_change_of_the_clock_neither_stops_nor_hurries_it(new_site, hours):
    site = new_site()

    def sent():
        return [file.read_text() for file in site.data.glob("broker/celery/*.json")]

    scheduler = launch(site, hours)
    wait_for(sent, "the first task")
    scheduler.send_signal(signal.SIGUSR1)
    wait_for(lambda: "The clock has changed" in site.log, "the clock to change")
    before = len(sent())
    wait_for(lambda: len(sent()) > before + 3, "more tasks", timeout=60)
    assert all('"task": "frequent"' in message and '"expiration": "300000"' in message for message in sent())
    scheduler.terminate()
    assert scheduler.wait(60) == 0


def test_it_outlasts_a_broker_that_is_down_at_the_start_and_again_later(new_site, redis):
    site = new_site(REDIS_URL=redis.url())
    redis.stop()
    launch(site)
    for _ in range(2):
        known = site.log.count("took no message")
        wait_for(lambda known=known: site.log.count("took no message") > known, "the scheduler to notice")
        redis.start()
        with Redis.from_url(redis.url()) as queues:
            wait_for(lambda: queues.llen("celery"), "a task")
        redis.stop()
