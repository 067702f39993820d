import pytest
from hypothesis import settings

from physics import WAVELENGTH
from sfqed_core import Evaluator

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def ev():
    return Evaluator(wavelength=WAVELENGTH)
