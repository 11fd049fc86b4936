// RM(2,3), pgm: message 0001100
// Convention wikipedia: x3 is qubit 0.
// Bit order: classical bit 0 is the rightmost of an outcome, as in Qiskit.
// Decode its counts with this command, and add --reverse if bit 0 is the leftmost:
// rmq decode -r 2 -m 3 --convention wikipedia --strategy pgm --queries 1 --counts counts.json
OPENQASM 3.0;
include "stdgates.inc";
bit[6] c;
qubit[6] q;
barrier q[0], q[1], q[2], q[3], q[4], q[5];
h q[0];
h q[1];
h q[2];
h q[3];
h q[4];
h q[5];
barrier q[0], q[1], q[2], q[3], q[4], q[5];
z q[0];
cz q[1], q[2];
barrier q[0], q[1], q[2], q[3], q[4], q[5];
h q[3];
ccx q[0], q[1], q[3];
h q[3];
h q[4];
ccx q[0], q[2], q[4];
h q[0];
h q[4];
h q[5];
ccx q[1], q[2], q[5];
h q[1];
h q[2];
h q[5];
barrier q[0], q[1], q[2], q[3], q[4], q[5];
c[0] = measure q[0];
c[1] = measure q[1];
c[2] = measure q[2];
c[3] = measure q[3];
c[4] = measure q[4];
c[5] = measure q[5];
