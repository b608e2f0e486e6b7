"""The search for the line with the highest simulated throughput."""
