"""Registers the default method, which lives in `rrcore.auto`."""

from rrcore.auto.estimator import run
from rrcore.methods import Method

METHODS = (Method("auto", "3", "Learned fusion of thirteen sources, with tracking. The default", run),)
