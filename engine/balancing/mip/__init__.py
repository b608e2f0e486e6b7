"""The paper's Pyomo models, solved by GLPK or HiGHS.

`solver` decides what to solve, `models` states it, and `bridge` hands it to a separate `process`.
"""
