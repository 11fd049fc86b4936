"""The few names that several layers must agree on."""

# The names of the gates that count as queries.
ORACLE = "oracle"
CONTROLLED_ORACLE = "controlled_oracle"  # the control is its highest qubit
ORACLE_AT_ZERO = "oracle_at_zero"  # a classical query of position 0, answered on its highest qubit
QUERY_NAMES = (ORACLE, CONTROLLED_ORACLE, ORACLE_AT_ZERO)
# The key in a circuit's metadata for the numbers that its qubits had in the user's oracle.
NUMBERED_AS = "numbered_as"
# The key in a circuit's metadata that asks a device for a second placement. Its value is the index,
# in the round, of the circuit that this one repeats with an X before each measurement.
FLIPPED_COPY_OF = "flipped_copy_of"
# The key in the metadata of circuits that must share a placement, where they differ only in
# one-qubit Clifford gates.
PLACED_ALIKE = "placed_alike"
# What a result says of a snapshot whose noise was simplified.
PAULI_NOISE = "gate, readout and idle errors as Pauli noise, on Stim"
# The key in the metadata of a circuit whose file leaves its global phase open.
PHASE_UNDEFINED = "global_phase_is_undefined"
TAKEN_ON_TRUST = "the circuit is too wide to be checked, and was taken on trust"


ENDED_IN_NOISE = "a vote stopped early, since its counts look like noise"
