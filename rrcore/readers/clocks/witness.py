"""Checks a sampling rate against the signal, whose pulse it must make plausible."""

from rrcore.errors import AmbiguousFile
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.context import Context
from rrcore.readers.streams import rhythm

# The rates at which a pulse is looked for, if there is none at the file's own.
TRIAL_FS = [12.5 * 2**octave for octave in range(9)]
# Wider than any pulse that gives a rate, so that a very slow or fast heart is not taken for a wrong clock.
BEATS_PER_MINUTE = (25, 230)
# Without a pulse to vouch for it, a unit of time that was guessed may give no higher rate than this.
USUAL_MAX_FS = 1100
# How much clearer the pulse must be at another rate. A slow rhythm may only be breathing, over a weak pulse.
CLEARER_BY, SLOW_CLEARER_BY = 0.2, 0.45


def check(pulse: Stream, guessed: bool, context: Context, preview: tuple[tuple[str, ...], ...] = ()) -> None:
    """Ask for the sampling rate if this one is in doubt. One that the caller gave is only remarked on."""
    if not (doubt := doubt_about(pulse, guessed)):
        return
    if context.options.fs:
        context.note(f"{doubt} Check the sampling rate.")
        return
    raise AmbiguousFile(
        f"{doubt} What is the true sampling rate in Hz (samples a second)?", "fs", preview=preview
    )


def doubt_about(pulse: Stream, guessed: bool = False) -> str | None:
    values = pulse.values[:, 0]
    score = rhythm.of(values, pulse.fs).at_best
    if score >= rhythm.CLEAR:
        return None
    best = max((rhythm.of(values, fs) for fs in TRIAL_FS), key=lambda found: found.at_best)
    if best.at_best >= max(score + CLEARER_BY, rhythm.SOME if guessed else rhythm.CLEAR):
        low, high = rhythm.BEATS_PER_MINUTE if guessed else BEATS_PER_MINUTE
        beats = 60 * pulse.fs / best.period
        if beats > high or (beats < low and best.at_best >= max(rhythm.CLEAR, score + SLOW_CLEARER_BY)):
            return f"At {pulse.fs:.4g} samples a second, the pulse would beat {beats:,.0f} times a minute."
    if guessed and score < rhythm.SOME and pulse.fs > USUAL_MAX_FS:
        return f"The times have no unit, and seem to give {pulse.fs:,.0f} samples a second."
    return None
