"""Two workers, each with a network and a data folder of its own."""

import pytest

from tests.stack.buckets import S3
from tests.stack.hosts import HUB, Network
from tests.stack.servers import Redis, wait_for
from tests.stack.test_nothing_is_lost import FAULTY, accepted, assert_whole, end_leases


class HubRedis(Redis):
    def command(self):
        return [*super().command(), "--bind", "127.0.0.1", HUB, "--protected-mode", "no"]


@pytest.fixture
def network(server_site, postgres):
    """The site's database, broker and bucket move to the hub of a network that reaches nothing else."""
    postgres.stop()
    with Network() as network, HubRedis.running() as redis, S3.running(HUB) as s3:
        try:
            postgres.start("-h", f"127.0.0.1,{HUB}")
            urls = {"DATABASE_URL": server_site.env["DATABASE_URL"], "REDIS_URL": redis.url()}
            server_site.env |= {name: url.replace("127.0.0.1", HUB) for name, url in urls.items()}
            server_site.env |= s3.new_bucket()
            yield network
        finally:
            server_site.kill()
            postgres.stop()


def test_two_hosts_share_an_upload_and_losing_one_loses_nothing(network, server_site, export, tmp_path):
    site, folders = server_site, {number: tmp_path / f"host-{number}" for number in (2, 3)}
    for number, folder in folders.items():
        folder.mkdir()
        (folder / "hold-estimate").touch()
        with network.new_host(number):
            site.launch("worker", **FAULTY, BREATHBOARD_DATA=str(folder), BREATHBOARD_WORKER_PROCESSES="1")
    site.launch("scheduler", **FAULTY)
    site.wait_until_up(site.launch("web"))
    session_id = accepted(site, export.path)
    wait_for(lambda: all((each / "held-estimate").exists() for each in folders.values()), "a chunk on each")

    network.plug(2, "down")
    (folders[3] / "held-estimate").unlink()
    wait_for(lambda: site.api(f"sessions/{session_id}")["progress"] > 0.5, "the other host's own chunk")
    end_leases(site)
    assert_whole(site, session_id, export)

    # The lost host was only cut off, and comes back with its chunk.
    network.plug(2, "up")
    (folders[2] / "held-estimate").unlink()
    wait_for(lambda: "Dropped the result of estimate job" in site.log, "its late result to be dropped")
    assert_whole(site, session_id, export)
    assert not list(tmp_path.glob("host-*/uploads")) and not (site.data / "uploads").exists()
