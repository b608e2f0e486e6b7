"""Deterministic line balancing: the compiled search, the paper's models, and the checker for both.

Start reading at `solve`. These words have one meaning throughout the package:

| Word | Meaning |
|---|---|
| tick | The unit in which all task times are whole numbers |
| load | The tasks at a station, or their total time |
| alpha | A station's share of the cycle time |
| capacity | The most load that a station may have: its alpha times the cycle time, in whole ticks |
| idle time | A station's capacity less its load |
| mixed workers | Workers whose times differ. Otherwise they are identical, and count as one worker |
| probe | One search for a line within given capacities |
| work | The steps that a search has taken. A search that is limited by work repeats exactly |
| effort | How much work a probe may take. Each step of effort doubles it |
| cost | sum(load**2 / alpha) over the stations. It is least when the loads are in proportion to the alphas |
| smoothing | The search for the line with the least cost, among those with the same cycle time |
"""
