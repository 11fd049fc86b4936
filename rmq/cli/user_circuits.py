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
from rmq.quantum.user_circuits.layouts import find_oracle


def decode_file(
    path: str,
    layout: tuple[str | None, int | None] | None,
    code: ReedMuller,
    m: int | None,
    options: DecodingOptions,
) -> OracleResult:
    """Decode an oracle with these inputs and this target or, without a layout, a state."""
    circuit = read_program(path)
    with Progress("circuits") as progress:
        progress.follow(open_backend(options.backend))
        if layout is None:
            code = replace(code, m=circuit.num_qubits if m is None else m)
            return decode_state(code, circuit, **vars(options))
        inputs = None if layout[0] is None else number_list("--inputs", layout[0], int)
        oracle = find_oracle(circuit, m, inputs, layout[1])
        return decode_oracle(replace(code, m=oracle.num_qubits), oracle, **vars(options))
