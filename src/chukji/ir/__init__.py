"""Typed control-flow graphs, and the checks and results stated on them."""
