"""Set-based analysis of Fun: constraints, their solution, value slicing and specialization."""
