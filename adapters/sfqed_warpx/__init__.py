"""WarpX as one implementation of the particle-buffer protocol, and its table files."""
