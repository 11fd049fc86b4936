"""Joins codes, decoders and backends: decode, run, compare and sweep."""
