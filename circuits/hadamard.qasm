// RM(1,3), hadamard: message 0110
// Convention textbook: x3 is qubit 0, negated.
// Bit order: classical bit 0 is the rightmost of an outcome, as in Qiskit.
// Decode its counts with this command, and add --reverse if bit 0 is the leftmost:
// rmq decode -r 1 -m 3 --convention textbook --strategy hadamard --queries 1 --counts counts.json
OPENQASM 3.0;
include "stdgates.inc";
bit[3] c;
qubit[3] q;
barrier q[0], q[1], q[2];
h q[0];
h q[1];
h q[2];
barrier q[0], q[1], q[2];
z q[2];
z q[1];
barrier q[0], q[1], q[2];
h q[0];
h q[1];
h q[2];
barrier q[0], q[1], q[2];
c[0] = measure q[0];
c[1] = measure q[1];
c[2] = measure q[2];
