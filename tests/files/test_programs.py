"""Oracles and states from OpenQASM and QPY files."""

import io
import json
import re
import sys
from pathlib import Path

import pytest
import random_programs
from helpers import built
from qiskit import qasm2, qasm3, qpy, transpile
from qiskit.circuit import Gate
from qiskit.circuit.library import PhaseOracleGate
from qiskit.quantum_info import Operator

import rmq
from rmq.errors import InputError, SizeError
from rmq.files.programs import read_program
from rmq.files.qasm3 import expansion

DECODE = "decode --convention octave --seed 1"


def as_qpy(circuit):
    stream = io.BytesIO()
    qpy.dump(circuit, stream)
    return stream.getvalue()


def saved(contents):
    Path("f").write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return "f"


@pytest.mark.slow
@pytest.mark.parametrize("write", [qasm2.dumps, qasm3.dumps, as_qpy])
def test_every_format(cli, write):
    oracle = built(5, ("mcx", [1, 2, 4], 0), ("swap", 1, 2), ("cx", 1, 0), ("swap", 1, 2))
    result = cli(f"{DECODE} -r 3 --oracle {saved(write(oracle))} --target 0")
    assert result.status == 0 and "x2 + x1*x2*x4\n" in result.out and "corrected" in result.out


QASM2, QASM3 = 'OPENQASM 2.0; include "qelib1.inc";\n', 'OPENQASM 3; include "stdgates.inc";\n'


PROGRAM = f"""// Bernstein–Vazirani
{QASM2}qreg q[5]; creg c[4];
x q[4];
barrier q;
h q;
barrier q;
cx q[0], q[4]; cx q[2], q[4]; cx q[3], q[4];
barrier q;
h q;
measure q[0] -> c[0];
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_whole_program_gives_its_oracle(cli, encoding):
    saved(PROGRAM.replace("\n", "\r\n").encode(encoding))
    answer = json.loads(cli(f"{DECODE} -r 1 --oracle f --json").out)
    assert (answer["message"], answer["corrected"], answer["doubtful"]) == ("01011", True, [])
    assert "inputs on qubits 0, 1, 2, 3 and the target 4" in answer["note"]
    assert rmq.decode_oracle(rmq.ReedMuller(1, 4, "octave"), Path("f")).message.tolist() == [
        0,
        1,
        0,
        1,
        1,
    ]


def test_a_best_guess_has_status_1_and_a_state_decodes(cli):
    saved(f"{QASM2}qreg q[4]; cz q[0],q[1]; cz q[2],q[3];")
    result = cli(f"{DECODE} -r 1 --oracle f --json -o answer.txt")
    assert result.status == 1 and json.loads(Path("answer.txt").read_text())["doubtful"]
    assert "--oracle" in cli(f"{DECODE} -r 2 --state f").err
    saved(f"{QASM2}qreg q[3]; h q; cz q[0],q[2];")
    assert "x1*x3\n" in cli(f"{DECODE} -r 2 --state f").out
    assert "--state" in cli(f"{DECODE} -r 2 --oracle f").err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("contents", "options", "said"),
    [
        (f'{QASM2}include "mine.inc"; qreg q[1];', "", "includes 'mine.inc'"),
        (
            PROGRAM.replace("q[4]; cx q[2], q[4]; cx q[3], q[4]", "q[1]"),
            "",
            "H layers.*--target 1",
        ),
        (PROGRAM[:-9], "", "OpenQASM 2: line 1"),
        (f"{QASM3}qubit[2] q;\ncz q[0] q[1];", "", "OpenQASM 3: line 3"),
        (f"{QASM3}qubit[2] q;\nfoo q[0];", "", "OpenQASM 3: line 3.*foo"),
        (
            as_qpy(built(2, ("append", PhaseOracleGate("a & b"), [0, 1]))),
            "",
            "cannot load the Phase",
        ),
        (f"{QASM2}opaque box a,b; qreg q[3]; box q[2],q[0];", "", "'box' on qubits 2, 0"),
        ("", "", "not QPY"),
        ("0110", "", "not QPY"),
        (as_qpy(built(2, ("cz", 0, 1)))[:-30], "", "damaged"),
        (PROGRAM, "0110", "one of words"),
        (PROGRAM, "--soft --method reed", "no effect on an oracle"),
        (PROGRAM, "--inputs 0,9", "from 0 to 4"),
    ],
    ids=range(13),
)
def test_a_bad_program_is_refused_in_one_line(cli, contents, options, said):
    result = cli(f"{DECODE} -r 1 --oracle {saved(contents)} {options}")
    assert (result.status, result.err.count("\n")) == (2, 1) and re.search(said, result.err)


def doubling(count):
    return "gate g0 a { x a; }" + "".join(
        f"gate g{n + 1} a {{ g{n} a; g{n} a; }}" for n in range(count)
    )


@pytest.mark.parametrize(
    ("contents", "said"),
    [
        (f"{QASM2}qreg q[2000000000];", "qubits"),
        (f"{QASM2}qreg q[1]; creg c[2000000000];", "classical bits"),
        (f"{QASM3}qubit [ 2000000000 ]q;", "qubits"),
        (f"{QASM3}x $2000000000;", "qubits"),
        (f"{QASM2}qreg q[5000];" + "h q;" * 100, "gates"),
        (f"{QASM2}qreg q[1]; {doubling(60)} g60 q[0];", "gates"),
        (f"{QASM3}qubit q; {doubling(2)} pow(1000000000) @ g2 q;", "gates"),
        (
            f"{QASM2}qreg q[1]; gate g0 a {{}}"
            + "".join(f"gate g{n + 1} a {{ g{n} a; }}" for n in range(2000)),
            "within each other",
        ),
        (" " * 2**24 + "x", "bytes"),
    ],
    ids=range(9),
)
def test_limits_are_met_before_parsing(monkeypatch, contents, said):
    monkeypatch.setattr(qasm2, "loads", None)
    monkeypatch.setattr(qasm3, "loads", None)
    with pytest.raises(SizeError, match=said):
        read_program(saved(contents))


def test_a_qpy_file_that_claims_billions_of_qubits(capfd):
    data = as_qpy(built(77)).replace((77).to_bytes(4), (2**32 - 9).to_bytes(4), 1)
    with pytest.raises(InputError, match="too large"):
        read_program(saved(data))
    assert capfd.readouterr().err == ""


def test_names_stay_text(cli):
    saved(as_qpy(built(1, ("append", Gate("<b>\x1b[2J\n$x$", 1, []), [0]))))
    said = cli(f"{DECODE} -r 1 --oracle f").err
    assert "<b>" in said and said[:-1].isprintable()


def test_without_the_importer(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "qiskit_qasm3_import", None)
    assert "qasm3 extra" in cli(f"{DECODE} -r 1 --oracle {saved(QASM3 + 'qubit q;')}").err


@pytest.mark.slow
def test_a_long_program_of_version_3_is_read_as_the_importer_reads_it(monkeypatch):
    circuit = built(4, ("ccz", 0, 1, 2), ("rz", 0.3, 1), *[("cz", 0, 3), ("t", 2)] * 101)
    text = qasm3.dumps(circuit.measure_all(inplace=False))
    theirs = qasm3.loads(text).remove_final_measurements(False)
    monkeypatch.setattr(qasm3, "loads", None)
    ours = read_program(saved(text)).remove_final_measurements(False)
    assert Operator(ours) == Operator(theirs) == Operator(circuit)


def in_qubits(text, r=2, m=3):
    return str(rmq.decode_oracle(rmq.ReedMuller(r, m, "qiskit"), saved(text), seed=1).polynomial)


@pytest.mark.parametrize("padding", ["", "x q[0]; x q[0];" * 101], ids=["short", "long"])
@pytest.mark.parametrize(
    ("statements", "f"),
    [
        ("gate g(theta, phi) a, b { p(theta) a; p(phi) b; } g(pi, 0) q[0], q[1];", "x1"),
        ("z q[1:-1];", "x2 + x3"),
        ("z q[2:-1:0];", "x1 + x2 + x3"),
        ("let a = q[2:-1:0]; z a[0];", "x3"),
        ("p(3/2*2*pi) q[0]; z q[1];", "x2"),
        ("for int i in [0:2] { cz q[0], q[1]; }", "x1*x2"),
        ("gphase(pi); z q[2];", "1 + x3"),
        ("for int i in [0:3] { p(pi*(i/2)) q[0]; }", "0"),
        ("for int i in [0:1] { cz q[i], q[i + 1]; }", "x1*x2 + x2*x3"),
        ("for int i in [0:2] { let a = q[0:1]; p(i*pi) a; }", "x1 + x2"),
        (
            "gate rzz(t) a, b { p(t) b; } gate g a, b { rzz(pi) a, b; } ctrl @ g q[0], q[1], q[2];",
            "x1*x3",
        ),
        ("ctrl @ U(0, 0, pi) q[0], q[1];", "x1*x2"),
        ("pow(0.5) @ p(pi) q[0]; pow(0.5) @ z q[0];", "x1"),
    ],
)
@pytest.mark.slow
def test_version_3_is_read_by_its_specification(statements, f, padding):
    assert in_qubits(f"{QASM3}qubit[3] q; {statements} {padding}") == f


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statements", "said"),
    [
        ("p((1^1)*pi) q[0];" + "x q[0];" * 300, r"operator \^ is not supported"),
        ("z q[1:3];", "beyond its register"),
        ("z q[2:1];", "holds no qubit"),
        ("p(-1/2*pi) q[0];", "divides integers"),
        ("for int i in [0:99999] { for int j in [0:99999] { barrier q; } }", "for loop"),
        ("for int i in [0:99999999] { p(i) q[0]; }", "for loops"),
        ("ctrl @ U(pi, 0, pi) q[0], q[1];", "line 2: ctrl @ on U.*global phase"),
        ("gate g a { u3(pi, 0, pi) a; } gate f a { g a; } negctrl @ f q[0], q[1];", "on u3"),
        ("pow(0.5) @ p(2*pi) q[0];", "another root"),
        ("input float t; gate g(a) b { p(a) b; } g(t) q[0];", "parameter t has no value"),
        ("gate g a { g a; } g q[0];", "used in g before it is defined"),
        ("gate z a { x a; } z q[0];", "z is defined twice"),
        ("gate g(t, t) a { p(t) a; } g(1, 2) q[0];", "two parameters"),
        ("gate g(t) a { p(t) a; } g q[0];", "takes 1 param"),
    ],
    ids=range(14),
)
def test_what_the_importer_would_misread_is_refused(statements, said, monkeypatch):
    monkeypatch.setattr(expansion, "MAX_GATES", 1000)
    with pytest.raises(InputError, match=said):
        in_qubits(f"{QASM3}qubit[3] q; {statements}")


def test_a_global_phase_that_the_file_leaves_open_is_not_read():
    path = saved(f"{QASM2}qreg q[2]; rz(pi) q;")
    result = rmq.decode_oracle(rmq.ReedMuller(1, 2, "qiskit"), path)
    assert (str(result.polynomial), result.constant_read) == ("x1 + x2", False)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"{QASM3}const int n = 3; qubit[n] q;", "line 2: const is not supported.*write its value"),
        (
            f"{QASM3}def f(qubit a) {{ z a; }}\nqubit q; f(q);",
            "def is not supported.*define a gate",
        ),
        (f"{QASM3}qubit q;\nfloat[64] t = pi; p(t) q;", "line 3: a classical variable is not"),
        (f"{QASM3}qubit q; p(arccos(-1)) q;", "the function arccos is not supported"),
        (f'{QASM3}qubit q; bit[3] s = "101";', "a bit with a value is not supported"),
        (f"{QASM3}qubit q; measure q;", "write c = measure q"),
        (f"{QASM3}qubit[1 + 1] q;", "not supported; write it as a plain number"),
        ("OPENQASM 3.0;\nqubit[2] q;\nh q[0];\ncnot q[0], q[1];", "stdgates.inc.*cx for cnot"),
    ],
    ids=range(8),
)
def test_valid_programs_that_the_importer_lacks_are_called_unsupported(text, said):
    with pytest.raises(InputError, match=said) as refusal:
        read_program(saved(text))
    assert "not valid" not in str(refusal.value)


def test_physical_qubits_in_a_file_and_in_a_circuit_that_the_user_loaded():
    text = f"{QASM3}cz $0, $1; z $2;"
    assert in_qubits(text) == "x3 + x1*x2"
    code = rmq.ReedMuller(2, 3, "qiskit")
    assert str(rmq.decode_oracle(code, qasm3.loads(text)).polynomial) == "x3 + x1*x2"
    state = transpile(
        built(3, ("h", [0, 1, 2]), ("cz", 0, 1)),
        coupling_map=[[0, 1], [1, 2]],
        initial_layout=[0, 1, 2],
    )
    assert "$0" in qasm3.dumps(state)
    assert str(rmq.decode_state(code, saved(qasm3.dumps(state))).polynomial) == "x1*x2"


@pytest.mark.slow
def test_random_modifiers_definitions_and_loops_mean_what_the_specification_says():
    # Qiskit's own binding of parameters gets the last two wrong.
    verdicts = {seed: random_programs.outcome(seed, ".") for seed in (*range(100, 160), 25, 328)}
    assert [seed for seed, verdict in verdicts.items() if verdict == "wrong"] == []
    assert list(verdicts.values()).count("right") >= 48
