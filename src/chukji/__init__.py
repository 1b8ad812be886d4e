"""A sound static analyzer by abstract interpretation."""
