"""The default method: a learned fusion of the spectra of thirteen sources, tracked across minutes.

`estimator` runs the steps, and `explanation` shows them for one minute. docs/model-card.md describes them.
"""
