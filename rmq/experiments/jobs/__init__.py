"""Picking up recorded work on IBM hardware."""
