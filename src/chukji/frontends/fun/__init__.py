"""Fun, a small higher-order language, and the notation for sets of its values."""
