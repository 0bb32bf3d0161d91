"""Formulas, and sums, bounds and facts about them. Nothing here knows of LLVM."""
