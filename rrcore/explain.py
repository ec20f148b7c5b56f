"""The released import path of `rrcore.auto.explanation`."""

from rrcore.auto.explanation import Explanation, Source, explain

__all__ = ["Explanation", "Source", "explain"]
