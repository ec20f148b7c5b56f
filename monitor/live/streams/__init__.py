"""A pulse signal, from the batch that brings it to the minute that is read and the hour that is packed."""
