"""Makes a recording of the respiratory rates that a device worked out itself."""

from rrcore.readers import limits
from rrcore.readers.clocks import zones
from rrcore.readers.clocks.times import Clock
from rrcore.readers.context import Context, NoSignal
from rrcore.readers.streams.assemble import start_of
from rrcore.recording import DeviceRate, RateKind, Recording

MAX_RR = 100
# A rate over a longer span than this is an average, and says nothing of the present.
LONGEST_SPOT_S = 3600
# A longer span is a mistyped end.
LONGEST_SPAN_S = 7 * 86_400


def rate(start: float, rr: float, kind: RateKind, end: float = 0.0) -> list[DeviceRate]:
    """The rate, timed on the file's clock, or none for the codes that stand for a missing one."""
    if not (0 < rr <= MAX_RR and 0 <= start < zones.LATEST):
        return []
    if kind is RateKind.SPOT and end - start > LONGEST_SPOT_S:
        kind = RateKind.NIGHTLY
    return [DeviceRate(start, min(max(start + 1, end), start + LONGEST_SPAN_S), rr, kind)]


def recording(
    format: str,
    rates: list[DeviceRate],
    clock: Clock,
    context: Context,
    missing: str,
    span: tuple[float, float] | None = None,
) -> Recording:
    """Each moment counts once, however many files repeat it. `span` is that of the whole activity."""
    if not rates:
        raise context.left_out[0] if context.left_out else NoSignal(missing)
    limits.check_rates(len(rates))
    distinct = sorted(
        {(found.start_s, found.kind): found for found in reversed(rates)}.values(), key=lambda r: r.start_s
    )
    start, end = distinct[0].start_s, distinct[-1].start_s
    if span:
        start, end = min(start, span[0]), max(end, span[1])
    shifted = tuple(DeviceRate(r.start_s - start, r.end_s - start, r.rr, r.kind) for r in distinct)
    return Recording(format, start_of(start, clock, context), end - start, device_rates=shifted)
