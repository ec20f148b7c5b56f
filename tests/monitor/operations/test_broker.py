import os
from concurrent.futures import ThreadPoolExecutor

import pytest
from kombu import Connection

from monitor.operations.broker import Transport


@pytest.fixture
def connect(tmp_path):
    return lambda: Connection("localhost", transport=Transport, transport_options={"folder": tmp_path})


def send(connect, numbers, **options):
    with connect() as connection:
        queue = connection.SimpleQueue("work")
        for number in numbers:
            queue.put(number, **options)


def take_all(connect):
    taken = []
    with connect() as connection:
        queue = connection.SimpleQueue("work").queue
        while message := queue.get(no_ack=True):
            taken.append(message.payload)
    return taken


def test_messages_outlive_their_sender_and_keep_their_order(connect):
    send(connect, range(5))
    assert take_all(connect) == [0, 1, 2, 3, 4]


def test_competing_workers_take_each_message_once(connect):
    send(connect, range(60))
    with ThreadPoolExecutor(4) as pool:
        shares = list(pool.map(take_all, [connect] * 4))
    assert sorted(number for share in shares for number in share) == list(range(60))


def test_a_message_emptied_by_a_power_cut_does_not_block_the_rest(connect, tmp_path):
    send(connect, [1, 2])
    min((tmp_path / "work").iterdir()).write_bytes(b"")
    assert take_all(connect) == [2]


def test_a_backlog_is_not_listed_again_for_each_message(connect, monkeypatch):
    send(connect, range(50))
    listings, scandir = [], os.scandir
    monkeypatch.setattr(os, "scandir", lambda folder: listings.append(folder) or scandir(folder))
    assert take_all(connect) == list(range(50))
    assert len(listings) <= 3


def test_expired_messages_never_reach_a_worker(connect, time_machine):
    time_machine.move_to("2024-05-06")
    send(connect, ["expired"], expiration=300)
    send(connect, ["lasting"])
    time_machine.shift(200)
    send(connect, ["recent"], expiration=300)
    time_machine.shift(200)
    assert take_all(connect) == ["lasting", "recent"]


@pytest.mark.parametrize(("change_s", "taken"), [(-3600, {"before", "after"}), (3600, {"after"})])
def test_a_change_of_the_clock_never_holds_up_a_later_message(connect, time_machine, change_s, taken):
    time_machine.move_to("2024-05-06")
    send(connect, ["before"], expiration=300)
    time_machine.shift(change_s)
    send(connect, ["after"], expiration=300)
    assert set(take_all(connect)) == taken
