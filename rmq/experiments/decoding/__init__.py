"""Decoding tasks and their results: truth tables, oracles, states and ``run``."""
