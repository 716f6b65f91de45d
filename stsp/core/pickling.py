"""How an object with cached properties travels to a worker."""

from dataclasses import dataclass, fields
from typing import Any


@dataclass(frozen=True, eq=False, repr=False)
class PicklesFieldsOnly:
    """Leaves cached properties out of a pickle.

    One thread pickles a job while a page's thread may fill a cache, and pickle fails if the
    object's own dictionary grows under it. Caches are also quicker to rebuild than to send.
    """

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}
