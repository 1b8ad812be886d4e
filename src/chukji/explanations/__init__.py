"""For each alarm: on which inputs it can fail, and a run in which it does."""
