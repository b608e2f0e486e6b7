"""Simulation of an unpaced serial line with variable task times."""
