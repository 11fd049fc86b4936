// RM(1,3), constant: message 1110
// Convention textbook: x3 is qubit 0, negated.
// Bit order: classical bit 0 is the rightmost of an outcome, as in Qiskit.
// Its counts alone do not give the message.
OPENQASM 3.0;
include "stdgates.inc";
bit[1] c;
qubit[4] q;
barrier q[0], q[1], q[2], q[3];
h q[0];
h q[1];
h q[2];
h q[3];
barrier q[0], q[1], q[2], q[3];
z q[3];
x q[2];
cz q[2], q[3];
x q[2];
x q[1];
cz q[1], q[3];
x q[1];
barrier q[0], q[1], q[2], q[3];
x q[2];
cz q[2], q[3];
x q[2];
x q[1];
cz q[1], q[3];
x q[1];
h q[3];
barrier q[0], q[1], q[2], q[3];
c[0] = measure q[3];
