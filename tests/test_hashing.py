import hashlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tracker.hashing import canonical, digest
from tracker.names import slug
from tracker.paths import without_folders


def test_hash_is_sha256_of_sorted_compact_json():
    assert (
        digest({"b": [1.0, 0.5], "a": None})
        == hashlib.sha256(b'{"a":null,"b":[1,0.5]}').hexdigest()
    )


def test_the_last_bit_of_a_number_counts():
    assert digest(0.1) != digest(np.nextafter(0.1, 1))


@pytest.mark.parametrize("value", [float("nan"), float("inf"), {1: 2}, {1}, np.int64(3), b"x"])
def test_what_json_cannot_hold_is_refused(value):
    with pytest.raises((TypeError, ValueError)):
        canonical([value])


@given(st.text(min_size=1), st.text(min_size=1))
def test_slugs_are_safe_and_distinct(first, second):
    name = slug(first)
    assert name.isascii() and name[0] not in ".-" and ".." not in name
    assert all(letter.isalnum() or letter in "._-" for letter in name)
    assert (name == slug(second)) == (first == second)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('File "/home/a b/model.py", line 3', 'File "model.py", line 3'),
        (r"cannot open C:\Users\me\x.txt", "cannot open x.txt"),
        ("see /var/tmp/x.log, in kN/m2 or 1/2", "see x.log, in kN/m2 or 1/2"),
    ],
)
def test_folders_are_removed_from_stored_text(text, expected):
    assert without_folders(text) == expected
