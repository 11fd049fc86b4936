"""A measurement's confusion matrix."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm

from rmq.checks import whole_number
from rmq.codes import ReedMuller
from rmq.errors import InputError
from rmq.plots.style import TEXT_SIZE, axes_or_new, label
from rmq.quantum.povm import POVM, pretty_good_measurement

_STATES_SHOWN = 64


def plot_confusion(code: ReedMuller | POVM, queries: int = 1, *, ax: Axes | None = None) -> Axes:
    """Plot a confusion matrix: the exact probability of each answer, for each state that is sent.

    Of a large matrix only the top left corner is shown. The inconclusive outcome is left out,
    since the ensemble's own states never give it, unless their prior is 0.

    Args:
        code: A POVM from :func:`rmq.pretty_good_measurement`; or a code, for its PGM.
        queries: For a code, the copies that are measured.
        ax: The axes to draw on; by default new ones.

    Returns:
        The axes.

    Raises:
        InputError: If a POVM comes with a number of copies, which it has already.
        SizeError: If the code has more than 22 message bits.

    Examples:
        >>> plot_confusion(ReedMuller(2, 3), 2).get_title()
        'RM(2,3), PGM on 2 copies: success 0.4395'
        >>> plot_confusion(pretty_good_measurement([[1, 0], [0.6, 0.8]])).get_title()
        'PGM of 2 states: success 0.9'
    """
    povm = _measurement(code, whole_number("queries", queries, 1))
    states = len(povm) - povm.has_inconclusive
    shown = min(states, _STATES_SHOWN)
    # Row by row, since a whole row of a large code has millions of entries.
    matrix = np.array([povm.confusion_matrix(state)[0, :shown].copy() for state in range(shown)])
    ax = axes_or_new(ax)
    # The square root keeps the faint wrong answers visible beside the diagonal.
    image = ax.imshow(matrix, cmap="Blues", norm=PowerNorm(0.5, vmin=0), interpolation="nearest")
    bar = ax.figure.colorbar(image, ax=ax)
    bar.set_label("probability", fontsize=TEXT_SIZE)
    bar.ax.tick_params(labelsize=TEXT_SIZE - 1)
    ticks = range(0, shown, max(1, shown // 8))
    ax.set(xticks=ticks, yticks=ticks)
    corner = f", the first {shown} of {states}" if states > shown else ""
    return label(
        ax, f"{povm.name}: success {povm.success_rate:.4g}", "answer", f"state sent{corner}"
    )


def _measurement(source: object, copies: int) -> POVM:
    if isinstance(source, ReedMuller):
        return pretty_good_measurement(source, copies=copies)
    if not isinstance(source, POVM):
        raise InputError(f"the code must be a ReedMuller or a POVM, got {type(source).__name__}")
    if copies != 1:
        raise InputError("a POVM has its number of copies already; leave out the queries")
    return source
