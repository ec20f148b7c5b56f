"""A simulated wearer, cut into the batches that a sender would make."""

from datetime import timedelta
from functools import cache

import numpy as np

from monitor.live.streams import batches, jobs
from monitor.live.streams.batches import Samples
from monitor.work import runner
from rrcore import simulate


@cache
def wearer(minutes, rr=16, to_rr=None):
    return simulate.wrist(np.linspace(rr, to_rr or rr, minutes), minutes, seed=1)


def cut(signals, start, seconds=10):
    """Each batch as the arguments of `batches.store`."""
    made = []
    for at in range(0, round(len(signals.ppg) / signals.fs), seconds):
        part, time = signals.cut(at, at + seconds), start + timedelta(seconds=at)
        acc = [] if part.acc is None else [Samples(time, part.acc_fs, part.acc)]
        made.append(([Samples(time, part.fs, part.ppg)], acc))
    return made


def send(device, cuts):
    for ppg, acc in cuts:
        batches.store(device, ppg, acc)
    runner.drain()


def stream(device, clock, signals, start, seconds=30):
    """In real time: the clock follows the samples."""
    for number, one in enumerate(cut(signals, start, seconds), 1):
        clock.move_to(start + timedelta(seconds=number * seconds))
        send(device, [one])


def wait(clock, **span):
    clock.shift(timedelta(**span))
    runner.sweep()
    jobs.queue_due()
    runner.drain()
