"""A panel for Jupyter, in which a click flips a bit of the word."""

from __future__ import annotations

import io
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from rmq.checks import import_extra, require_type
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.transforms import walsh_amplitudes
from rmq.errors import SizeError
from rmq.plots.states import plot_signs, plot_spectrum
from rmq.plots.style import ORANGE

MAX_PANEL_M = 5
_BUTTON = {"width": "28px", "flex": "none", "padding": "0"}
_NUMBER = '<span style="display:inline-block;width:32px;text-align:center">{}</span>'


def flip_panel(code: ReedMuller, message: ArrayLike | Polynomial) -> Any:
    """Make a Jupyter panel in which a click flips a bit of a codeword.

    Args:
        code: A code with m up to 5.
        message: Bits or a polynomial.

    Returns:
        An ipywidgets ``VBox``, with a button for each bit above the word's signs and its spectrum.

    Raises:
        SizeError: If m is over 5.
        BackendError: If the notebooks extra is not installed.

    Examples:
        >>> panel = flip_panel(ReedMuller(1, 3), "0110")
    """
    require_type("the code", code, ReedMuller)
    if code.m > MAX_PANEL_M:
        raise SizeError(f"the panel has a button for each bit up to m = {MAX_PANEL_M}, got {code}")
    widgets = import_extra("ipywidgets", "notebooks")
    codeword = code.encode(code.message(message))
    picture = widgets.Image(format="png")
    summary = widgets.HTML()
    buttons = [
        widgets.ToggleButton(tooltip=f"position {position}", layout=_BUTTON)
        for position in range(code.length)
    ]
    numbers = "".join(map(_NUMBER.format, range(code.length)))
    linear = sum(term for term in code.phase_polynomial(message).terms if term.bit_count() == 1)

    def redraw(_: object = None) -> None:
        flips = np.array([button.value for button in buttons])
        word = codeword ^ flips
        for button, bit in zip(buttons, word, strict=True):
            button.description = str(bit)
            button.button_style = "warning" if button.value else ""
        summary.value = (
            f"Click a bit to flip it. Errors: {flips.sum()}; {code} corrects {code.correctable}. "
            f'Positions:<div style="white-space:nowrap">{numbers}</div>'
        )
        figure = Figure(figsize=(11, 3.6), layout="constrained")
        stream = io.BytesIO()
        left, right = figure.subplots(1, 2)
        plot_signs(word, codeword, ax=left)
        plot_spectrum(word, ax=right)
        right.plot(
            linear, walsh_amplitudes(word)[linear] ** 2, "o", c=ORANGE, label="right outcome"
        )
        right.set(ylim=(0, 1.3), yticks=np.linspace(0, 1, 5))  # fixed, so that the bars can fall
        right.legend(loc="upper center", ncols=2)
        figure.savefig(stream, format="png", dpi=80)
        picture.value = stream.getvalue()

    for button in buttons:
        button.observe(redraw, "value")
    redraw()
    return widgets.VBox([summary, widgets.HBox(buttons), picture])
