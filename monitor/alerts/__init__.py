"""Thresholds, the rules that judge each patient, and the alerts that they raise."""
