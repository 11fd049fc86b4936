"""The quantum decoders, one to a file. They ask for circuits and run nothing.

Names load on first use, so that exact rates and the defaults need no Qiskit.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
