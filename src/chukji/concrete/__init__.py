"""The interpreters: `run`, witnesses, and the oracle of the soundness tests."""
