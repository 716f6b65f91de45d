import pytest

from stsp.studies.batch import batch_workers


@pytest.fixture(scope="package")
def workers():
    with batch_workers() as running:
        yield running
