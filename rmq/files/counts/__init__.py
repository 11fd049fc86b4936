"""Counts that a user brings, as Qiskit's objects or in files."""
