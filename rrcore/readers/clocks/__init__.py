"""Turns the times that a file gives into an even grid of samples."""
