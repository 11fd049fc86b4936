"""Joins a strategy to a backend: decode, run, compare and resume."""
