"""Tests the analysis against real executions. `python -m soundness` runs the campaign."""
