"""The few names that several layers must agree on."""

#: The gates that are queries: the oracle in superposition; with a control on its highest qubit;
#: and a classical query of position 0, whose answer is on its highest qubit.
QUERY_NAMES = ORACLE, CONTROLLED_ORACLE, ORACLE_AT_ZERO = (
    "oracle",
    "controlled_oracle",
    "oracle_at_zero",
)
#: The key in a circuit's metadata for the numbers that its qubits had in the user's oracle.
NUMBERED_AS = "numbered_as"
#: What a result says of a snapshot whose noise was simplified.
PAULI_NOISE = "gate, readout and idle errors as Pauli noise, on Stim"
