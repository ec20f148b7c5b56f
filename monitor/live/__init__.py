"""All data that comes by itself, under a device's key: `streams/`, `bands/` and `phones/`."""
