import os

import pytest

# The matrices are small, and BLAS threads that spin while idle take the cores from the other test workers.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")


def pytest_addoption(parser):
    parser.addoption("--no-opengl", action="store_true", help="Skip each test where it first needs OpenGL.")


@pytest.fixture(scope="session", autouse=True)
def opengl_if_allowed(request):
    with pytest.MonkeyPatch.context() as patch:
        if request.config.getoption("--no-opengl"):
            patch.setattr("oloid.visual.render.opengl._window_kind", lambda *_: pytest.skip("needs OpenGL"))
        yield
