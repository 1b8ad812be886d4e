"""A checker of the laws that an abstract domain must obey."""

from chukji.testing.search import Counterexample, LawViolation, check_laws, counterexamples

__all__ = ["Counterexample", "LawViolation", "check_laws", "counterexamples"]
