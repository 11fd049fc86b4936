"""``rmq decode --oracle`` and ``--state``, where the file can say what m is."""

from dataclasses import replace

from rmq.backends import open_backend
from rmq.cli.options import number_list
from rmq.cli.progress import Progress
from rmq.codes import ReedMuller
from rmq.experiments.decoding.oracle_result import OracleResult
from rmq.experiments.decoding.oracles import decode_oracle, decode_state
from rmq.experiments.options import DecodingOptions
from rmq.files.programs import read_program
from rmq.quantum.user_circuits.gates import flattened
from rmq.quantum.user_circuits.layouts import find_oracle
from rmq.quantum.user_circuits.oracles import UserOracle


def read_oracle(path: str, m: int | None, inputs: str | None, target: int | None) -> UserOracle:
    """The oracle in a file."""
    input_qubits = None if inputs is None else number_list("--inputs", inputs, int)
    return find_oracle(read_program(path), m, input_qubits, target)


def decode_oracle_file(
    path: str,
    code: ReedMuller,
    m: int | None,
    inputs: str | None,
    target: int | None,
    options: DecodingOptions,
) -> OracleResult:
    """Decode the oracle in a file, at the order and in the convention of ``code``."""
    oracle = read_oracle(path, m, inputs, target)
    with Progress("circuits", backend=open_backend(options.backend)):
        return decode_oracle(replace(code, m=oracle.num_qubits), oracle, **vars(options))


def decode_state_file(
    path: str, code: ReedMuller, m: int | None, options: DecodingOptions
) -> OracleResult:
    """Decode the state that a file prepares, at the order and in the convention of ``code``."""
    circuit = read_program(path)
    code = replace(code, m=flattened(circuit, "state").width if m is None else m)
    with Progress("circuits", backend=open_backend(options.backend)):
        return decode_state(code, circuit, **vars(options))
