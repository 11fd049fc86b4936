"""Decode Reed–Muller codes with quantum circuits.

Names load on first use, so that the classical side never imports Qiskit or Matplotlib.
"""

import lazy_loader

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
