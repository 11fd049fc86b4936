// RM(2,2), elimination: message 0001
// Convention wikipedia: x2 is qubit 0.
// Bit order: classical bit 0 is the rightmost of an outcome, as in Qiskit.
// Decode its counts with this command, and add --reverse if bit 0 is the leftmost:
// rmq decode -r 2 -m 2 --convention wikipedia --strategy elimination --queries 3 --counts counts.json
OPENQASM 3.0;
include "stdgates.inc";
bit[3] c;
qubit[6] q;
barrier q[0], q[1], q[2], q[3], q[4], q[5];
h q[0];
h q[1];
h q[2];
h q[3];
h q[4];
h q[5];
barrier q[0], q[1], q[2], q[3], q[4], q[5];
cz q[0], q[1];
cz q[2], q[3];
cz q[4], q[5];
barrier q[0], q[1], q[2], q[3], q[4], q[5];
cx q[0], q[2];
cx q[0], q[4];
cx q[3], q[1];
cx q[5], q[1];
x q[2];
ccx q[2], q[3], q[5];
x q[2];
ccx q[0], q[1], q[3];
ccx q[4], q[5], q[3];
cx q[0], q[4];
cx q[0], q[2];
cx q[2], q[0];
cx q[4], q[0];
h q[0];
h q[1];
h q[3];
barrier q[0], q[1], q[2], q[3], q[4], q[5];
c[0] = measure q[0];
c[1] = measure q[1];
c[2] = measure q[3];
