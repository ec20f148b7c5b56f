import io
import socket
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from monitor.operations import lanes
from monitor.operations.lanes import LONG_FROM_BYTES, PLACES, in_lanes
from tests.stack.servers import wait_for


@pytest.fixture
def requests(rf):
    """A request for each lane, from a sender who says no more."""
    made = {
        "page": rf.get("/"),
        "batch": rf.post("/api/v1/ingest/samples", {}, "application/json"),
        "short upload": rf.post("/", {"files": "x"}),
        "long upload": rf.post("/", {"files": "x"}, CONTENT_LENGTH=str(LONG_FROM_BYTES)),
    }
    ours, theirs = socket.socketpair()
    with ours, theirs:
        yield {
            lane: {name: str(value) for name, value in request.environ.items()}
            | {"gunicorn.socket": ours, "wsgi.input": io.BytesIO()}
            for lane, request in made.items()
        }


@pytest.mark.parametrize(
    ("crowd", "other"), [("short upload", "page"), ("long upload", "short upload"), ("batch", "page")]
)
def test_a_crowd_of_slow_uploads_fills_only_its_own_lane(requests, crowd, other):
    inside, arrived = [], Event()

    def application(environ, start_response):
        if environ is requests[crowd]:
            inside.append(environ)
            arrived.wait()
        return "answered"

    handle = in_lanes(application)
    with ThreadPoolExecutor(21) as pool:
        try:
            slow = [pool.submit(handle, requests[crowd], None) for _ in range(20)]
            wait_for(lambda: len(inside) >= PLACES[crowd], "the lane to fill")
            assert pool.submit(handle, requests[other], None).result(60) == "answered"
            assert len(inside) == PLACES[crowd]
        finally:
            arrived.set()
    assert [future.result() for future in slow] == ["answered"] * 20


def test_a_sender_who_falls_silent_loses_the_place(requests, monkeypatch):
    monkeypatch.setattr(lanes, "SILENCE_S", 0.01)
    handle = in_lanes(lambda environ, _: environ["gunicorn.socket"].recv(1))
    with pytest.raises(TimeoutError):
        handle(requests["short upload"], None)
    assert requests["short upload"]["gunicorn.socket"].gettimeout() is None


@pytest.mark.parametrize(("sent_mb", "heard_mb"), [(1, 1), (3, 2)])
def test_a_refused_sender_is_heard_out_up_to_a_limit(requests, monkeypatch, sent_mb, heard_mb):
    monkeypatch.setattr(lanes, "HEARD_OUT_MB", 2)
    body = io.BytesIO(bytes(sent_mb * 2**20))
    assert in_lanes(lambda *_: "refused")(requests["short upload"] | {"wsgi.input": body}, None) == "refused"
    assert body.tell() == heard_mb * 2**20
