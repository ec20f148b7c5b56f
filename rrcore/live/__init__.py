"""Signals that arrive while they are measured."""
