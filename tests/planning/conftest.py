import pytest

from stsp.planning.batch import batch_workers


@pytest.fixture(scope="package")
def workers():
    with batch_workers() as running:
        yield running
