"""Smilei's table files, and the link-time shim that replaces them."""
