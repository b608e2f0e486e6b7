"""The search that gives tasks to mixed workers, and gives the workers their stations last.

`branching` makes the choices, `domains` draws their consequences, and `prices` bounds what is left.
"""
