"""A Hypothesis strategy that cuts, repeats and corrupts a good file."""

from hypothesis import strategies as st

JUNK = [
    b"",
    b"\n",
    b",",
    b";",
    b"-",
    b".",
    b'"',
    b"\0",
    b"\xff",
    b"nan",
    b"1e999",
    b"9" * 30,
    b" ",
    b"0",
    b"%",
]


@st.composite
def damaged(draw, data):
    for _ in range(draw(st.integers(1, 3))):
        # Headers hold most of what can go wrong.
        start = draw(st.integers(0, min(len(data), 400)) | st.integers(0, len(data)))
        end = start + draw(st.sampled_from([0, 1, 3, 40, len(data)]))
        data = data[:start] + draw(st.sampled_from([*JUNK, 2 * data[start:end]])) + data[end:]
    return data
