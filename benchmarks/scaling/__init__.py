"""How time and memory grow with the size of a program, and what `-j` and the cache save."""
