"""A panel for Jupyter, in which a click flips a bit of the word."""

import io
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from rmq.checks import import_extra, require_type
from rmq.codes import Polynomial, ReedMuller
from rmq.errors import SizeError
from rmq.plots.states import plot_signs, plot_spectrum

MAX_PANEL_M = 5


def flip_panel(code: ReedMuller, message: ArrayLike | Polynomial) -> Any:
    """An ipywidgets box: a button for each bit, above the word's signs and its spectrum.

    Args:
        code: A code with m up to 5.
        message: Bits or a polynomial.
    """
    require_type("the code", code, ReedMuller)
    if code.m > MAX_PANEL_M:
        raise SizeError(f"the panel has a button for each bit up to m = {MAX_PANEL_M}, got {code}")
    widgets, codeword = import_extra("ipywidgets", "notebooks"), code.encode(code.message(message))
    picture, summary = widgets.Image(format="png"), widgets.Label()
    buttons = [
        widgets.ToggleButton(tooltip=f"position {position}", layout={"width": "2.6em"})
        for position in range(code.length)
    ]

    def redraw(_: object = None) -> None:
        flips = np.array([button.value for button in buttons])
        word = codeword ^ flips
        for button, bit in zip(buttons, word, strict=True):
            button.description, button.button_style = str(bit), "warning" * button.value
        summary.value = (
            f"Click a bit to flip it. Errors: {flips.sum()}; {code} corrects {code.correctable}."
        )
        figure, stream = Figure(figsize=(11, 3.6), layout="constrained"), io.BytesIO()
        left, right = figure.subplots(1, 2)
        plot_signs(word, codeword, ax=left)
        plot_spectrum(word, ax=right)
        figure.savefig(stream, format="png", dpi=80)
        picture.value = stream.getvalue()

    for button in buttons:
        button.observe(redraw, "value")
    redraw()
    return widgets.VBox([summary, widgets.HBox(buttons, layout={"flex_flow": "row wrap"}), picture])
