// RM(2,3), encoder: message 0001100
// Convention wikipedia: x3 is qubit 0.
OPENQASM 3.0;
include "stdgates.inc";
bit[3] meas;
qubit[3] q;
barrier q[0], q[1], q[2];
h q[0];
h q[1];
h q[2];
barrier q[0], q[1], q[2];
z q[0];
cz q[1], q[2];
barrier q[0], q[1], q[2];
meas[0] = measure q[0];
meas[1] = measure q[1];
meas[2] = measure q[2];
