import time

import pytest

from monitor.live.bands.models import BandLink
from monitor.live.models import Batch
from rrcore import simulate
from tests.polar_band import Band

WRIST = simulate.wrist(16, 1)


def batches(count, start=None):
    band, start, first = Band(WRIST), start or time.time() - 10 * count, 0
    replies = [reply.hex() for reply in band.start()]
    for _ in range(count):
        frames = [(start + at, frame.hex()) for at, frame in band.run(10)]
        yield {"link": "one", "first": first, "frames": frames, "replies": replies}
        first += len(frames)


def test_each_batch_goes_on_where_the_last_ended_and_says_how_the_band_sits(post):
    answers = [post("polar", batch).json() for batch in batches(3)]
    assert answers[-1]["shows_pulse"] is True
    assert len(answers[-1]["wave"]) == pytest.approx(250, abs=20)
    for sensor in ("ppg", "acc"):
        spans = list(Batch.objects.filter(sensor=sensor).order_by("start_s").values_list("start_s", "end_s"))
        assert [end for _, end in spans[:-1]] == pytest.approx([start for start, _ in spans[1:]], abs=1e-3)


def test_an_empty_batch_only_tries_the_key(post):
    assert post("polar", {"link": "check", "first": 0, "frames": []}).status_code == 202
    assert not BandLink.objects.exists()


def test_a_state_that_cannot_be_read_is_learnt_again(post):
    first, second = batches(2)
    post("polar", first)
    BandLink.objects.update(state={"taken": "many"})
    assert post("polar", second).status_code == 202


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"frames": [[1.7e9, "zz"]]}, "frames.0.1"),
        ({"frames": [[1.7e9, "01" * 600]]}, "512"),
        ({"frames": [[1.7e9, "0100"]]}, "too short"),
        ({"frames": [[1.7e9, "00"]] * 2001}, "2000"),
        ({"frames": [[1e300, "00"]]}, "frames.0.0"),
        ({"replies": ["f00202000005010000c07f"]}, "factor"),
        ({"link": "\0"}, "link"),
        ({"battery": 101}, "battery"),
        (next(batches(1, start=4e9)), "future"),
        (next(batches(1, start=1e9)), "days ago"),
    ],
)
def test_a_bad_batch_is_refused_with_its_cause_and_leaves_nothing(post, change, cause):
    answer = post("polar", next(batches(1)) | change)
    assert (answer.status_code, Batch.objects.count(), BandLink.objects.count()) == (422, 0, 0)
    assert cause in answer.json()["detail"]
