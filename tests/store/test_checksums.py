import zlib

from hypothesis import given
from hypothesis import strategies as st

from tracker.store.checksums import checksummer

VALUES = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()


@given(st.dictionaries(st.text("abc_1", min_size=1), VALUES, min_size=1))
def test_the_template_gives_the_checksum_as_it_is_defined(row):
    cells = sorted((name, value) for name, value in row.items() if value is not None)
    stored = {"checksum": 5, **row}
    assert checksummer(*stored)(list(stored.values())) == zlib.crc32(ascii(cells).encode())
