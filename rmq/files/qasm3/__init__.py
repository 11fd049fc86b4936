"""OpenQASM 3, where Qiskit's importer misreads it or lacks a part of it."""
