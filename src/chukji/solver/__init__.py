"""Equation systems and their fixpoints. Nothing here knows what a program is."""
