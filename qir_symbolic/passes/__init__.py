"""From IR to formulas.

`walk` follows a function's blocks once, turning each live value into a formula. `collapse`
replaces each loop, innermost first, by its effect. `summaries` does the same for calls, and
`extract` takes the counters at the entry's return.
"""
