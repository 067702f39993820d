import os

# Idle OpenMP threads spin by default, which starves the tests that run beside them.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
