"""A decoded oracle on the map of the device that ran it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from qiskit.providers import BackendV2
from rustworkx import spring_layout

from rmq.backends.devices.snapshots import load_snapshot
from rmq.bitmasks import set_bits
from rmq.checks import require_type
from rmq.codes.bits import Array
from rmq.errors import InputError
from rmq.experiments.decoding.oracle_result import OracleResult
from rmq.plots.style import BLUE, ORANGE, TEXT_SIZE, axes_or_new, label


def plot_device(result: OracleResult, device: str | BackendV2, *, ax: Axes | None = None) -> Axes:
    """The terms that were found, the terms in doubt, and each qubit's contrast, on a device's map.

    Args:
        result: From :func:`rmq.decode_oracle` or :func:`rmq.decode_state`, up to second order.
        device: BackendOptions it ran: a name such as ``fake:fez`` or ``ibm:fez``, or a Qiskit backend.
        ax: The axes to draw on; by default new ones.
    """
    require_type("the result", result, OracleResult)
    if not (result.qubits and result.contrast) or result.code.r > 2:
        raise InputError("a map needs an answer up to second order from a snapshot or from IBM")
    device = load_snapshot(device.split(":")[-1]) if isinstance(device, str) else device
    require_type("the device", device, BackendV2)
    if max(result.qubits) >= device.num_qubits:
        raise InputError(f"this result used qubit {max(result.qubits)}, which {device.name} lacks")
    ax, places = axes_or_new(ax), _places(device)
    points, code = places[result.qubits], result.code
    wiring = [places[list(pair)] for pair in device.coupling_map]
    ax.add_collection(LineCollection(wiring, color="0.85", lw=1.5, zorder=0))
    ax.plot(*places.T, ".", color="0.85", zorder=0)
    found = code.phase_polynomial(result.message).terms
    doubts = {code.basis.monomials[row] for row in np.flatnonzero(result.doubtful)}
    for masks, name, colour, line in (
        (found, "found", BLUE, "-"),
        (doubts, "in doubt", ORANGE, ":"),
    ):
        pairs = [points[list(set_bits(mask))] for mask in masks if mask.bit_count() == 2]
        ax.add_collection(LineCollection(pairs, color=colour, lw=3, ls=line, zorder=1))
        ax.plot([], [], color=colour, lw=3, ls=line, label=f"CZ {name}: {len(pairs)}")
    x, y = points.T
    dots = ax.scatter(x, y, c=result.contrast, s=110, cmap="cividis", vmin=0, vmax=1, ec="0.2")
    for masks, name, style in (
        (found, "found", {"marker": "+", "s": 45, "color": "black"}),
        (doubts, "in doubt", {"marker": "s", "s": 230, "fc": "none", "ec": ORANGE, "lw": 2}),
    ):
        qubits = [mask.bit_length() - 1 for mask in masks if mask.bit_count() == 1]
        ax.scatter(x[qubits], y[qubits], label=f"Z {name}: {len(qubits)}", **style)  # type: ignore[arg-type]
    ax.figure.colorbar(dots, ax=ax).set_label("contrast: 0 is a fair coin", fontsize=TEXT_SIZE)
    ax.legend(fontsize=TEXT_SIZE - 2, ncols=2, loc="upper center", bbox_to_anchor=(0.5, 0))
    ax.set(xticks=[], yticks=[], frame_on=False)
    simulated = ", simulated with Pauli noise" * bool(result.approximation)
    return label(ax, f"{code} on {device.name.split('_')[-1]}{simulated}")


def _places(device: BackendV2) -> Array:
    """IBM's own drawing where it gives one, with qubit 0 at the top left."""
    configuration = device.configuration() if hasattr(device, "configuration") else None
    if len(places := getattr(configuration, "coords", None) or []) == device.num_qubits:
        return np.array([(x, -y) for x, y in places], float)
    graph = device.coupling_map.graph.to_undirected(multigraph=False)
    layout = spring_layout(graph, seed=1, num_iter=2000)
    return np.array([layout[qubit] for qubit in range(device.num_qubits)])
