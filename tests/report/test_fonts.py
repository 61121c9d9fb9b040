import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.textpath import TextPath

from tracker.report import fonts
from tracker.report.figures import house_style

RARE = "\U00010fe0"
"""An Elymaic letter, which DejaVu lacks."""


def triangle_font(path):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 1000))
    pen.lineTo((1000, 0))
    pen.closePath()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "rare"])
    builder.setupCharacterMap({ord(RARE): "rare"})
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "rare": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "rare": (1000, 0)})
    builder.setupHorizontalHeader(ascent=1000, descent=0)
    builder.setupNameTable({"familyName": "Triangle", "styleName": "Regular"})
    builder.setupOS2(usWeightClass=400)
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.fixture
def installed(monkeypatch):
    """The machine's fonts, at first only DejaVu and Matplotlib's placeholders."""
    manager, paths = font_manager.fontManager, []
    own = [font for font in manager.ttflist if font.name.startswith(("DejaVu", "Last"))]
    monkeypatch.setattr(manager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)
    fonts._installed.cache_clear()
    fonts._warn.cache_clear()
    yield paths
    fonts._installed.cache_clear()


def test_a_letter_is_drawn_from_any_font_that_has_it(installed, tmp_path, caplog):
    installed.append(triangle_font(tmp_path / "triangle.ttf"))
    with house_style(f"school {RARE}"):
        corners = {tuple(each) for each in TextPath((0, 0), RARE, size=10).vertices.round()}
    assert corners == {(0, 0), (5, 10), (10, 0)}
    assert not caplog.records


def test_a_letter_that_no_font_has_is_named_once(installed, caplog):
    for _ in range(2):
        assert fonts.families_for(f"Школа β {RARE}") == ["DejaVu Sans"]
    assert caplog.text.count(f"No installed font has {RARE},") == 1
