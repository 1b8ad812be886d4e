"""A prover for numeric programs: those of While, and those that abstract a part of a C program."""
