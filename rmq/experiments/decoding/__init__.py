"""One task, one answer: written words, oracles, and ``run``."""
