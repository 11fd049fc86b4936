"""A decoded oracle on the map of the device that ran it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from qiskit.providers import BackendV2
from rustworkx import spring_layout

from rmq.backends.devices.snapshots import load_snapshot
from rmq.checks import require_type
from rmq.circuit_tools.backend_names import split_scale
from rmq.circuit_tools.bitmasks import set_bits
from rmq.codes.bits import Array
from rmq.errors import InputError
from rmq.experiments.decoding.oracle_result import OracleResult
from rmq.plots.style import BLUE, ORANGE, TEXT_SIZE, axes_or_new, label


def plot_device(result: OracleResult, device: str | BackendV2, *, ax: Axes | None = None) -> Axes:
    """Draw a decoded oracle on a device's coupling map.

    It shows the terms that were found, the terms in doubt, and each qubit's stabilizer
    expectation or, where the result has none, its |⟨Z⟩|.

    Args:
        result: From :func:`rmq.decode_oracle` or :func:`rmq.decode_state`, up to second order.
        device: Where it ran: a name such as ``fake:fez`` or ``ibm:fez``, or a Qiskit backend.
        ax: The axes to draw on; by default new ones.

    Returns:
        The axes.

    Raises:
        InputError: If the result is not from this device, or is above second order.

    Examples:
        >>> import rmq
        >>> code = rmq.ReedMuller(1, 3)
        >>> result = rmq.decode_oracle(code, rmq.message_oracle(code, "x1"), backend="fake:manila")
        >>> plot_device(result, "fake:manila").get_title()
        'RM(1,3) on manila'
    """
    require_type("the result", result, OracleResult)
    values = result.stabilizers or result.contrast
    if not (result.qubits and values) or result.code.r > 2:
        raise InputError("a map needs an answer up to second order from a snapshot or from IBM")
    if isinstance(device, str):
        device = load_snapshot(split_scale(device)[0].split(":")[-1])
    require_type("the device", device, BackendV2)
    if max(result.qubits) >= device.num_qubits:
        raise InputError(f"this result used qubit {max(result.qubits)}, which {device.name} lacks")
    ax = axes_or_new(ax)
    coordinates = _coordinates(device)
    couplers = [coordinates[list(pair)] for pair in device.coupling_map]
    ax.add_collection(LineCollection(couplers, color="0.85", lw=1.5, zorder=0))
    ax.plot(*coordinates.T, ".", color="0.85", zorder=0)

    points, code = coordinates[result.qubits], result.code
    found = code.phase_polynomial(result.message).terms
    in_doubt = {code.basis.monomials[row] for row in np.flatnonzero(result.doubtful)}
    _draw_products(ax, points, found, "found", color=BLUE, ls="-")
    _draw_products(ax, points, in_doubt, "in doubt", color=ORANGE, ls=":")
    x, y = points.T
    dots = ax.scatter(x, y, c=values, s=110, cmap="cividis", vmin=0, vmax=1, ec="0.2")
    _draw_linear_terms(ax, points, found, "found", marker="+", s=45, color="black")
    _draw_linear_terms(
        ax, points, in_doubt, "in doubt", marker="s", s=230, fc="none", ec=ORANGE, lw=2
    )

    shown = "stabilizer expectation" if result.stabilizers else "|⟨Z⟩|"
    ax.figure.colorbar(dots, ax=ax).set_label(f"{shown}: 0 is a fair coin", fontsize=TEXT_SIZE)
    ax.legend(fontsize=TEXT_SIZE - 2, ncols=2, loc="upper center", bbox_to_anchor=(0.5, 0))
    ax.set(xticks=[], yticks=[], frame_on=False)
    title = f"{code} on {device.name.split('_')[-1]}"
    if result.approximation:
        title += ", simulated with Pauli noise"
    return label(ax, title)


def _draw_products(ax: Axes, points: Array, terms: Iterable[int], name: str, **style: Any) -> None:
    pairs = [points[list(set_bits(term))] for term in terms if term.bit_count() == 2]
    ax.add_collection(LineCollection(pairs, lw=3, zorder=1, **style))
    ax.plot([], [], lw=3, label=f"CZ {name}: {len(pairs)}", **style)


def _draw_linear_terms(
    ax: Axes, points: Array, terms: Iterable[int], name: str, **style: Any
) -> None:
    qubits = [term.bit_length() - 1 for term in terms if term.bit_count() == 1]
    ax.scatter(*points[qubits].T, label=f"Z {name}: {len(qubits)}", **style)


def _coordinates(device: BackendV2) -> Array:
    """IBM's own drawing where it gives one, with qubit 0 at the top left."""
    configuration = device.configuration() if hasattr(device, "configuration") else None
    if len(given := getattr(configuration, "coords", None) or []) == device.num_qubits:
        return np.array([(x, -y) for x, y in given], float)
    graph = device.coupling_map.graph.to_undirected(multigraph=False)
    layout = spring_layout(graph, seed=1, num_iter=2000)
    return np.array([layout[qubit] for qubit in range(device.num_qubits)])
