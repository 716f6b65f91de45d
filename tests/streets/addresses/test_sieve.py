from itertools import product

from rapidfuzz.distance import OSA

from stsp.streets.addresses.sieve import Sieve


def test_it_loses_no_name_within_two_slips():
    names = ["".join(letters) for size in range(1, 6) for letters in product("abя", repeat=size)]
    sieve = Sieve([*names, "street"])
    for typed in names[::7]:
        passing = set(sieve.passing(typed, lacking=2, extra=2))
        assert {name for name in names if OSA.distance(typed, name) <= 2} <= passing <= set(names)
