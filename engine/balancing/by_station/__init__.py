"""The search that fills stations in order.

A partial line is the set of tasks that the first few stations do. A layer holds the partial lines that end
at the same station.

| Module | Job |
|---|---|
| `search` | Sets the effort and the direction |
| `beam` | Goes from one layer to the next |
| `layer` | Keeps the best partial lines of a layer |
| `opening` | Describes the next station of a partial line, and the tasks left |
| `candidates` | Lists the tasks that could go to that station |
| `loads` | Tries their combinations, which `reach` and `pruning` cut down |
| `bounds`, `packing`, `dominance` | Prove that a partial line need not be kept |
| `priorities` | Guesses which of the other partial lines are best |
| `knowledge` | Carries what is proved from one search to the next |
"""
