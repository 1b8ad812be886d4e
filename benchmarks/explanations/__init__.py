"""Measures of witnesses, reproducers and specialization for C."""
