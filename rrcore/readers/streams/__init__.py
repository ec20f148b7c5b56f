"""Makes a `Recording` of the signals or rates that a format has found."""
