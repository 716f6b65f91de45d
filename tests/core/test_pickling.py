import io
import pickle
from dataclasses import fields, replace
from functools import cached_property
from inspect import getmembers_static
from operator import attrgetter

import pytest

from stsp.files.examples import example


@pytest.mark.parametrize("part", ["problem", "problem.graph", "network", None])
@pytest.mark.parametrize("name", ["tour", "orienteering"])
def test_a_page_may_fill_a_cache_while_the_object_is_sent_to_a_worker(name, part):
    case = example(name)
    sent = replace(attrgetter(part)(case) if part else case)
    members = getmembers_static(type(sent))
    caches = [cache for cache, member in members if isinstance(member, cached_property)]
    held = [getattr(sent, field.name) for field in fields(sent)]

    class Interrupted(pickle.Pickler):
        """Stands in for a switch of threads among the object's fields."""

        def reducer_override(self, value):
            if any(value is one for one in held):
                for cache in caches:
                    getattr(sent, cache)
            return NotImplemented

    Interrupted(data := io.BytesIO()).dump(sent)
    assert caches
    assert vars(sent).keys() >= set(caches)
    received = pickle.loads(data.getvalue())
    assert vars(received).keys() == {field.name for field in fields(sent)}
