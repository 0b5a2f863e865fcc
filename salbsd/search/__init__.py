"""Heuristics that find balances: beam search, priority rules and load smoothing."""
