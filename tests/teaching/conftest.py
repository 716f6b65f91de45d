from tests.studies.conftest import workers

__all__ = ["workers"]
