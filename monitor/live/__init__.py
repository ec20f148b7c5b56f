"""Devices that send by themselves, and the way from their samples to readings."""
