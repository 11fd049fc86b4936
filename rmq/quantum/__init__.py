"""The parts of circuits: oracles, stages, votes, the protocol, POVMs. Nothing here runs one."""

import lazy_loader

# The modules that the manual names, so that ``rmq.quantum.povm`` needs no import of its own.
__getattr__, __dir__, __all__ = lazy_loader.attach(__name__, ["povm", "protocol", "votes"])
