import pytest

from tests.golden.claims import rows_of
from wjglm_port.verify.claims.schema import read_claims


@pytest.fixture(scope="module")
def has_data(load):
    checked = set()

    def check(path):
        if path not in checked and (data := read_claims(path).data):
            load(data.dataset)
        checked.add(path)

    return check


@pytest.fixture
def row(request, has_data):
    path, implementation, index = request.param
    has_data(path)
    return rows_of(path, implementation)[index]
