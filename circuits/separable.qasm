// RM(2,3), separable (one of its circuits): message 0010010
// Convention wikipedia: x3 is qubit 0.
// Bit order: classical bit 0 is the rightmost of an outcome, as in Qiskit.
// Its counts alone do not give the message.
OPENQASM 3.0;
include "stdgates.inc";
bit[3] c;
qubit[3] q;
barrier q[0], q[1], q[2];
h q[0];
h q[1];
h q[2];
barrier q[0], q[1], q[2];
z q[1];
cz q[0], q[2];
barrier q[0], q[1], q[2];
h q[0];
barrier q[0], q[1], q[2];
c[0] = measure q[0];
c[1] = measure q[1];
c[2] = measure q[2];
