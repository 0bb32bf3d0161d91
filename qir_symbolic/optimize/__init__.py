"""Chooses the epsilons. It knows formulas, and nothing of where they came from."""
