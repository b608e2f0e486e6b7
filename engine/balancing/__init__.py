"""Deterministic line balancing: the compiled search, the paper's models, and the checker for both."""
