"""One question, one answer: written words, oracles, and ``run``."""
