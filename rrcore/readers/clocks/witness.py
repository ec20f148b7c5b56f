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
# The score that a rhythm needs at another rate, and by how much it must beat the file's own. A slow rhythm
# may only be breathing over a weak pulse, so it takes more to overrule a clock that states its unit.
AGAINST_A_GUESS = (rhythm.SOME, 0.2)
AGAINST_A_CLOCK = (rhythm.CLEAR, 0.2)
SLOW_AGAINST_A_GUESS = (0.45, 0.05)
SLOW_AGAINST_A_CLOCK = (rhythm.CLEAR, 0.45)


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
    if score >= rhythm.CLEAR and not guessed:
        return None
    best = max((rhythm.of(values, fs) for fs in TRIAL_FS), key=lambda found: found.at_best)
    low, high = rhythm.BEATS_PER_MINUTE if guessed else BEATS_PER_MINUTE
    if best.at_best and not low <= (beats := 60 * pulse.fs / best.period) <= high:
        if beats > high:
            needed, margin = AGAINST_A_GUESS if guessed else AGAINST_A_CLOCK
        else:
            needed, margin = SLOW_AGAINST_A_GUESS if guessed else SLOW_AGAINST_A_CLOCK
        if best.at_best >= max(needed, score + margin):
            return f"At {pulse.fs:.4g} samples a second, the pulse would beat {beats:,.0f} times a minute."
    if guessed and score < rhythm.SOME and pulse.fs > USUAL_MAX_FS:
        return f"The times have no unit, and seem to give {pulse.fs:,.0f} samples a second."
    return None
