import pytest

import salbsd


@pytest.fixture(params=["GDGA", "HybridDEPSO"])
def estimator(request):
    return getattr(salbsd, request.param)
