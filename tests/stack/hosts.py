"""Hosts on one machine: network namespaces that are joined to each other, and to nothing else."""

import ctypes
import os
import subprocess
from contextlib import ExitStack, contextmanager

from tests import needs

CLONE_NEWNET = 0x40000000
# From the range that is reserved for documentation.
HUB = "192.0.2.1"
_libc = ctypes.CDLL(None, use_errno=True)


def ip(*commands):
    program = needs.program("ip", "/usr/sbin/ip")
    subprocess.run([program, "-batch", "-"], input="\n".join(commands), text=True, check=True)


@contextmanager
def _coming_back():
    with open("/proc/thread-self/ns/net") as home:  # noqa: PTH123
        try:
            yield home.fileno()
        finally:
            assert _libc.setns(home.fileno(), CLONE_NEWNET) == 0


class Network:
    """Inside `with`, this thread and whatever it starts are on the host HUB."""

    def __enter__(self):
        if not hasattr(_libc, "unshare"):
            needs.absent("Linux's network namespaces")
        if subprocess.run([needs.program("unshare"), "--net", "true"]).returncode:
            needs.absent("the right to make network namespaces")
        with ExitStack() as stack:
            stack.enter_context(_coming_back())
            assert _libc.unshare(CLONE_NEWNET) == 0
            ip("link set lo up", "link add name switch type bridge")
            ip(f"address add {HUB}/24 dev switch", "link set switch up")
            self.stack = stack.pop_all()
        return self

    def __exit__(self, *failure):
        self.stack.close()

    @contextmanager
    def new_host(self, number):
        """What is started inside `with` runs on a new host, which lasts as long as its processes."""
        with _coming_back() as hub:
            assert _libc.unshare(CLONE_NEWNET) == 0
            ip(f"link add name eth0 type veth peer name cable{number} netns /proc/{os.getpid()}/fd/{hub}")
            ip("link set lo up", f"address add 192.0.2.{number}/24 dev eth0", "link set eth0 up")
            yield
        ip(f"link set cable{number} master switch up")

    def plug(self, number, state):
        ip(f"link set cable{number} {state}")
