"""The fallback: interprets a call or a loop whose classical inputs are known. `run` is the way in.

In: a call or a loop, and the state at its start.
Out: the state after it and what it counts, or nothing if it needs a value that is not known.
Imports: `values` and the folders below it; never the walker.
"""
