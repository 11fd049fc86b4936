"""The formats that name themselves: IBM's two, Braket's result, and a saved Qiskit result.

Each is read as plain data. No provider's package is needed, and no name in a file is looked up.
"""

import base64
import io
import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from rmq.checks import whole_number
from rmq.circuit_tools.bitmasks import select_bits
from rmq.errors import InputError, SizeError
from rmq.files.arrays import stored_array
from rmq.files.counts.histogram import FIRST_ENTRY, RIGHTMOST, Histogram

_MAX_ARRAY_BYTES = 2**26
_MAX_BITS = 2**20

# A register's number of bits, and its value in each shot.
Register = tuple[int, list[int]]


def provider_histogram(document: Mapping[Any, Any]) -> Histogram | None:
    """The counts in a document of one of these formats, or None if it has another."""
    if "__type__" in document and document["__type__"] != "Result":
        name, read = "IBM's saved result", _from_runtime_encoder
    elif "measuredQubits" in document:
        name, read = "Braket's result", _from_braket
    elif isinstance(document.get("data"), Mapping) and _has_samples(document["data"]):
        name, read = "IBM's REST result", _from_rest
    elif isinstance(document.get("header"), Mapping) and "memory_slots" in document["header"]:
        name, read = "a saved Qiskit result", _from_experiment
    else:
        return None
    try:
        return replace(read(document), form=name)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, zlib.error) as error:
        raise InputError(f"this looks like {name}, and is damaged: {error!r:.80}") from None


def only(parts: Any) -> Any:
    """The one circuit's part of a result."""
    if len(parts) != 1:
        raise InputError(
            f"it holds the counts of {len(parts)} circuits; give those of one, or of each run apart"
        )
    return parts[0]


def of_registers(registers: list[Register], form: str = "") -> Histogram:
    """Join the shots of several registers, with the first on the lowest bits."""
    if not registers:
        raise InputError("this result holds no measured bits; use a Sampler")
    outcomes = [0] * len(registers[0][1])
    for bits, values in reversed(registers):
        _require_within(values, bits)
        outcomes = [high << bits | low for high, low in zip(outcomes, values, strict=True)]
    sizes = tuple(bits for bits, _ in registers)
    return Histogram(outcomes, [1] * len(outcomes), form, sizes, RIGHTMOST)


def packed_register(array: Any, bits: object) -> Register:
    """A register as a ``BitArray`` keeps it: big-endian bytes for each shot."""
    only(range(int(np.prod(array.shape[:-2]))))
    if array.dtype != np.uint8 or array.ndim < 2:
        raise InputError("its shots are not rows of bytes")
    rows = array.reshape(array.shape[-2:])
    size = _bit_count(bits)
    # Qiskit leaves the padding bits of the first byte undefined.
    return size, [int.from_bytes(row) % (1 << size) for row in map(bytes, rows)]


def _from_runtime_encoder(document: Mapping[str, Any]) -> Histogram:
    kind, value = document["__type__"], document["__value__"]
    if kind == "PrimitiveResult":
        return _from_runtime_encoder(only(value["pub_results"]))
    if kind in ("SamplerPubResult", "PubResult"):
        return _from_runtime_encoder(value["data"])
    if kind not in ("DataBin", "BitArray"):
        raise InputError(f"it holds {kind!r:.40}, which has no measured bits; use a Sampler")
    fields = [document]
    if kind == "DataBin":
        fields = [value["fields"][name] for name in value["field_names"]]
    bit_arrays = [field["__value__"] for field in fields if field["__type__"] == "BitArray"]
    return of_registers(
        [packed_register(_array(one["array"]["__value__"]), one["num_bits"]) for one in bit_arrays]
    )


def _array(text: str) -> Any:
    """A compressed .npy file in base 64."""
    data = zlib.decompressobj().decompress(base64.b64decode(text), _MAX_ARRAY_BYTES)
    if len(data) == _MAX_ARRAY_BYTES:
        raise SizeError(
            f"its shots unpack to over {_MAX_ARRAY_BYTES >> 20} MiB, which is the limit"
        )
    return stored_array(io.BufferedReader(io.BytesIO(data)))


def _has_samples(data: Mapping[str, Any]) -> bool:
    return any(isinstance(one, Mapping) and "samples" in one for one in data.values())


def _from_rest(document: Mapping[str, Any]) -> Histogram:
    registers = list(document["data"].values())
    samples = [register["samples"] for register in registers]
    while samples[0] and isinstance(samples[0][0], list):  # one set of parameters, or several
        samples = list(map(only, samples))
    values = [list(map(_hexadecimal, of_register)) for of_register in samples]
    if len(registers) == 1 and "num_bits" not in registers[0]:
        return Histogram(values[0], [1] * len(values[0]), "")
    sizes = (_bit_count(register["num_bits"]) for register in registers)
    histogram = of_registers(list(zip(sizes, values, strict=True)))
    if len(registers) > 1:
        names = ", ".join(map(str, document["data"]))
        histogram.doubt = f"the file need not list its registers {names:.40} in the circuit's order"
    return histogram


def _hexadecimal(sample: str) -> int:
    if not sample.startswith("0x"):
        raise InputError(f"its samples should start with 0x, and {sample!r:.40} does not")
    return int(sample, 16)


def _from_braket(document: Mapping[str, Any]) -> Histogram:
    qubits = [whole_number("a measured qubit", qubit) for qubit in document["measuredQubits"]]
    if document.get("measurements") is not None and len(document["measurements"]):
        histogram = Histogram.of(((row, 1) for row in document["measurements"]), "")
    elif probabilities := document.get("measurementProbabilities"):
        histogram = Histogram.of(((list(key), p) for key, p in probabilities.items()), "")
        if shots := (document.get("taskMetadata") or {}).get("shots"):
            histogram.shots = whole_number("its shots", shots, 1)
    else:
        raise InputError("this result of Braket has no measurements; run it with shots")
    if histogram.width != len(qubits) or histogram.bit_0 != FIRST_ENTRY:
        raise InputError(f"its measurements are not all rows of {len(qubits)} bits, one a qubit")
    by_qubit = sorted(range(len(qubits)), key=qubits.__getitem__)
    outcomes = select_bits(histogram.outcomes, by_qubit)
    return replace(histogram, outcomes=outcomes, bit_0="lowest measured qubit")


def _from_experiment(document: Mapping[str, Any]) -> Histogram:
    data, header = document["data"], document["header"]
    if "counts" in data:
        histogram = Histogram.of(data["counts"].items(), "")
    elif "memory" in data:
        histogram = Histogram.of(((shot, 1) for shot in data["memory"]), "")
    else:
        raise InputError("this result has no counts; the circuit must measure, and run")
    width = _bit_count(header["memory_slots"])
    _require_within(histogram.outcomes, width)
    sizes = tuple(_bit_count(size) for _, size in header.get("creg_sizes") or () if size)
    registers = sizes if sum(sizes) == width else (width,)
    return replace(histogram, registers=registers, bit_0=RIGHTMOST, could_be_decimal=False)


def _bit_count(value: object) -> int:
    return whole_number("its number of bits", value, 1, _MAX_BITS)


def _require_within(values: list[int], bits: int) -> None:
    if values and (min(values) < 0 or max(values) >> bits):
        raise InputError(f"it says that it has {bits} bits, and an outcome has more")
