"""Measuring both ways, so that a readout that is stuck on one value cannot look clear.

Half of the shots have an X gate before each measurement, and their bits are flipped back. A stuck
readout then gives a fair coin, whichever value is right.
"""

from collections import Counter
from typing import TypeVar

from qiskit import QuantumCircuit

from rmq.circuit_tools.bitmasks import mask_of
from rmq.circuit_tools.outcomes import Counts
from rmq.circuit_tools.traversal import measures_last, walk
from rmq.quantum.protocol import Decoding, Request

T = TypeVar("T")


def measured_both_ways(decoding: Decoding[T]) -> Decoding[T]:
    """The same decoding, with the shots of each request split between the two ways."""
    odd_requests = 0
    try:
        requests = next(decoding)
        while True:
            halves: list[tuple[int, int, Request]] = []
            for owner, (circuit, shots) in enumerate(requests):
                flipped, mask = with_flipped_readout(circuit)
                odd_requests += shots % 2  # the odd shots take turns
                plain_shots = (shots + odd_requests % 2) // 2 if mask else shots
                if plain_shots:
                    halves.append((owner, 0, Request(circuit, plain_shots)))
                if shots > plain_shots:
                    halves.append((owner, mask, Request(flipped, shots - plain_shots)))
            replies = yield [request for _, _, request in halves]
            totals: list[Counter[int]] = [Counter() for _ in requests]
            for (owner, mask, _), counts in zip(halves, replies, strict=True):
                totals[owner].update({outcome ^ mask: n for outcome, n in counts.items()})
            merged: list[Counts] = list(map(dict, totals))
            requests = decoding.send(merged)
    except StopIteration as finished:
        answer: T = finished.value
        return answer


def with_flipped_readout(circuit: QuantumCircuit) -> tuple[QuantumCircuit, int]:
    """Put an X before each measurement, and give the mask of the bits that this flips."""
    if not measures_last(circuit):  # then an X would change what follows
        return circuit, 0
    flipped = circuit.copy_empty_like()
    clbits = []
    for gate in walk(circuit):
        if gate.name == "measure":
            flipped.x(gate.qubits[0])
            clbits += gate.clbits
        flipped._append(gate.instruction)
    return flipped, mask_of(clbits)
