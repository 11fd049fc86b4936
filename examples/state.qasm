// The graph state of a path, whose signs are x1*x2 + x2*x3 in the convention qiskit.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];
h q;
cz q[0], q[1];
cz q[1], q[2];
