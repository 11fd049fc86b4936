"""List decoding: every codeword within a radius."""
