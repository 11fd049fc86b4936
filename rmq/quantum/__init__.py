"""Builds circuits and POVMs, and reads outcomes. Nothing here runs a circuit."""
