"""Abstract values, objects and states of a C machine."""
