"""Abstract execution of the IR."""
