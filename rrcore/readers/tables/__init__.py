"""Decodes text, and finds the layout, the numbers and the meaning of its columns."""
