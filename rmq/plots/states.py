"""Figures of one word: its signs, its spectrum, and its graph."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from rmq.checks import require_type, whole_number
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits, require_length, variable_count
from rmq.codes.display import abridged
from rmq.codes.polynomial import as_word
from rmq.codes.transforms import walsh_amplitudes
from rmq.errors import InputError, SizeError
from rmq.plots.style import BLUE, ORANGE, PALE, TEXT_SIZE, axes_or_new, label

MAX_BARS_M = 8
MAX_GRAPH_M = 16


def plot_signs(
    word: ArrayLike, codeword: ArrayLike | None = None, *, ax: Axes | None = None, caption: str = ""
) -> Axes:
    """Plot the signs of a word's phase state.

    Args:
        word: Up to 256 bits.
        codeword: The word that was sent. Where the two differ, the sign is marked.
        ax: The axes to draw on; by default new ones.
        caption: A second line for the title, such as the code and the message.

    Returns:
        The axes.

    Raises:
        InputError: If a word is not bits, is too long, or the two differ in length.

    Examples:
        >>> ax = plot_signs("11100110", "01100110")
    """
    bits = _drawable(word)
    sent = bits if codeword is None else as_word(codeword)
    require_length(sent, len(bits), "the codeword, like the word,")
    ax = axes_or_new(ax)
    positions = np.arange(len(bits))
    signs = 1 - 2.0 * bits
    wrong = bits != sent
    ax.bar(positions, signs, color=np.where(wrong, ORANGE, PALE), edgecolor=BLUE, lw=8 / len(bits))
    if wrong.any():
        ax.plot(positions[wrong], 1.12 * signs[wrong], "X", color="black", ms=10, label="error")
        ax.legend(fontsize=TEXT_SIZE, loc="upper right")
    ax.axhline(0, color="black", lw=0.8)
    ax.set_ylim(-1.3, 1.9)
    ax.set_yticks([-1, 1], ["−", "+"])
    _label_positions(ax, len(bits))
    return label(
        ax, f"The phase state Σ (−1)$^{{f(x)}}$ |x⟩\n{caption}".strip(), "basis state x", "sign"
    )


def plot_spectrum(
    word: ArrayLike,
    counts: Mapping[str, int] | None = None,
    *,
    ax: Axes | None = None,
    caption: str = "",
    radius: int | None = None,
) -> Axes:
    """Plot a word's squared Walsh spectrum, which is the distribution of Fourier sampling.

    Args:
        word: Up to 256 bits.
        counts: The Hadamard circuit's counts, to draw over the exact bars.
        ax: The axes to draw on; by default new ones.
        caption: A second line for the title, such as the code and the message.
        radius: Draw a line at (1 − 2·radius/N)². The bars that reach it are the first-order
            codewords within so many errors.

    Returns:
        The axes.

    Raises:
        InputError: If the word is not bits or is too long, or the counts have another width.

    Examples:
        >>> ax = plot_spectrum("11100110", {"011": 9, "100": 1})
    """
    bits = _drawable(word)
    m = variable_count(len(bits))
    positions = np.arange(len(bits))
    require_type("the counts", counts or {}, Mapping)
    if counts and any(
        not isinstance(key, str) or len(key) != m or key.strip("01") for key in counts
    ):
        raise InputError(f"the counts must be those of the Hadamard circuit, with {m} bits each")
    ax = axes_or_new(ax)
    exact = walsh_amplitudes(bits) ** 2
    ax.bar(positions, exact, color=PALE, edgecolor=BLUE, lw=0.8, label="exact: Walsh spectrum²")
    if counts:
        shots = sum(counts.values())
        fractions = [counts.get(f"{s:0{m}b}", 0) / shots for s in positions]
        size = 9 if m <= 5 else 4
        ax.plot(
            positions,
            fractions,
            "o",
            color=ORANGE,
            ms=size,
            clip_on=False,
            label=f"sampled: {shots} shots",
        )
    if radius is not None:
        radius = whole_number("the radius", radius, 0, len(bits) // 2)
        height = (1 - 2 * radius / len(bits)) ** 2
        ax.axhline(height, color="black", ls="--", lw=1.2, label=f"radius: {radius} errors")
    ax.set_ylim(0, 1.3 * max(exact.max(), ax.dataLim.y1))
    ax.set_yticks([tick for tick in ax.get_yticks() if tick <= min(1, ax.get_ylim()[1])])
    ax.legend(fontsize=TEXT_SIZE, loc="upper center", ncols=2)
    _label_positions(ax, len(bits))
    return label(
        ax, f"What H gates make of the phase state\n{caption}".strip(), "outcome", "probability"
    )


def plot_graph(
    code: ReedMuller, message: ArrayLike | Polynomial, *, ax: Axes | None = None
) -> Axes:
    """Draw a quadratic word as a graph, with an edge for each product and linear terms filled in.

    Args:
        code: A code with m up to 16.
        message: Bits or a polynomial, of degree at most 2.
        ax: The axes to draw on; by default new ones.

    Returns:
        The axes.

    Raises:
        InputError: If the degree is over 2.
        SizeError: If m is over 16.

    Examples:
        >>> ax = plot_graph(ReedMuller(2, 3), "x1 + x1*x2")
    """
    require_type("the code", code, ReedMuller)
    polynomial = code.polynomial(code.message(message))
    if polynomial.degree > 2:
        raise InputError(f"only words up to degree 2 are graphs, got degree {polynomial.degree}")
    if code.m > MAX_GRAPH_M:
        raise SizeError(f"a graph is readable up to m = {MAX_GRAPH_M}, got {code.m}")
    ax = axes_or_new(ax)
    angles = 2 * np.pi * np.arange(code.m) / max(code.m, 1)
    x = np.sin(angles)
    y = np.cos(angles)
    terms = polynomial.factors()
    for edge in (list(term) for term in terms if len(term) == 2):
        ax.plot(x[edge], y[edge], color="black", lw=2, zorder=1)
    for node in range(code.m):
        fill, ink = (BLUE, "white") if (node,) in terms else ("white", "black")
        ax.plot(x[node], y[node], "o", ms=34, mfc=fill, mec="black", mew=1.5)
        ax.text(
            x[node], y[node], f"x{node + 1}", ha="center", va="center", color=ink, size=TEXT_SIZE
        )
    ax.set(
        xlim=(-1.25, 1.25), ylim=(-1.25, 1.25), xticks=[], yticks=[], aspect="equal", frame_on=False
    )
    return label(
        ax,
        f"{code}: f = {abridged(str(polynomial), 56)}",
        "edge: a product;  filled: a linear term",
    )


def require_bars(m: int) -> None:
    """Refuse a word with too many positions for one bar each."""
    if m > MAX_BARS_M:
        raise SizeError(f"bars are readable up to m = {MAX_BARS_M}, got m = {m}")


def _drawable(word: ArrayLike) -> Bits:
    bits = as_word(word)
    require_bars(variable_count(len(bits)))
    return bits


def _label_positions(ax: Axes, length: int) -> None:
    m = variable_count(length)
    if m <= 4:
        ax.set_xticks(
            range(length), [f"{x:0{m}b}" for x in range(length)], rotation=90 if m == 4 else 0
        )
    else:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
