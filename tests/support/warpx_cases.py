"""The fields and photons of WarpX's regression cases."""

import numpy as np

E = np.array([-2433321316961438, 973328526784575, 1459992790176863], dtype=float)  # V/m
B = np.array([2857142.85714286, 4285714.28571428, 8571428.57142857])  # T

# Momentum in m c, χ, and the pair rate in 1/s.
PHOTONS = [
    ((2000, 0, 0), 4.79905, 1.28143e15),
    ((0, 5000, 0), 2.33756, 1.56169e14),
    ((0, 0, 10000), 31.3163, 1.74272e15),
    ((57735.027,) * 3, 181.622, 6.5097e14),
]
