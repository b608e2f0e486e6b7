"""Joins studies to the store: choosing cases, running them, and saving them as they finish."""
