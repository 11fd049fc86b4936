"""The names of the gates that are queries. Circuits use them, and backends add noise by them."""

#: The oracle in superposition; with a control on its highest qubit; and a classical query of
#: position 0, whose answer is on its highest qubit.
QUERY_NAMES = ORACLE, CONTROLLED_ORACLE, ORACLE_AT_ZERO = (
    "oracle",
    "controlled_oracle",
    "oracle_at_zero",
)
