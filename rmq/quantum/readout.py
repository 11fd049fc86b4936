"""Measuring both ways, so that a fault of the device cannot look like a clear answer.

Half of the shots have an X gate before each measurement, and their bits are flipped back. A stuck
readout then gives a fair coin, whichever value is right. On a device, that half also runs on a
second placement, where a faulty gate or qubit spoils other bits.
"""

from typing import TypeVar

from qiskit import QuantumCircuit

from rmq.circuit_tools.bitmasks import mask_of
from rmq.circuit_tools.labels import FLIPPED_COPY_OF
from rmq.circuit_tools.outcomes import Counts
from rmq.circuit_tools.traversal import measures_last, with_x_before_measurements
from rmq.quantum.pooling import pool
from rmq.quantum.protocol import Decoding, Request

T = TypeVar("T")


def measured_both_ways(decoding: Decoding[T], *, two_placements: bool = False) -> Decoding[T]:
    """The same decoding, with the shots of each request split between the two ways."""
    odd_requests = 0
    try:
        requests = next(decoding)
        while True:
            halves: list[tuple[int, int, Request]] = []
            for owner, (circuit, shots) in enumerate(requests):
                mask = _flippable_bits(circuit)
                odd_requests += shots % 2  # the odd shots take turns
                plain_shots = (shots + odd_requests % 2) // 2 if mask else shots
                if plain_shots:
                    halves.append((owner, 0, Request(circuit, plain_shots)))
                if shots > plain_shots:
                    flipped = with_x_before_measurements(circuit)
                    if two_placements and plain_shots:
                        flipped.metadata = circuit.metadata | {FLIPPED_COPY_OF: len(halves) - 1}
                    halves.append((owner, mask, Request(flipped, shots - plain_shots)))
            replies = yield [request for _, _, request in halves]
            parts: list[list[Counts]] = [[] for _ in requests]
            for (owner, mask, _), counts in zip(halves, replies, strict=True):
                parts[owner].append({outcome ^ mask: n for outcome, n in counts.items()})
            pooled = list(map(pool, parts))
            # On a backend that is no device, the halves are not compared.
            requests = decoding.send(pooled if two_placements else list(map(dict, pooled)))
    except StopIteration as finished:
        answer: T = finished.value
        return answer


def _flippable_bits(circuit: QuantumCircuit) -> int:
    """The mask of the measured bits, or 0 where an X would change what follows."""
    if not measures_last(circuit):
        return 0
    measurements = circuit.get_instructions("measure")
    return mask_of(circuit.find_bit(gate.clbits[0]).index for gate in measurements)
