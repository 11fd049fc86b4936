"""What several layers know of circuits: their gates, names, qubits and outcomes."""
