// A bit oracle: it adds x1 + x2*x3 to the target q[3]. In the convention qiskit, x1 is q[0].
OPENQASM 2.0;
include "qelib1.inc";
qreg q[4];
cx q[0], q[3];
ccx q[1], q[2], q[3];
