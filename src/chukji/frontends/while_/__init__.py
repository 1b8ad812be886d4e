"""While: a small imperative language over the mathematical integers and rationals."""
