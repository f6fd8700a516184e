import re
from xml.etree import ElementTree

from plantsim.common import style

HOSTILE = r"$\nope{$ <b> & id=" + '"x"'


def chart(text):
    figure, axes = style.new_chart(text, text, "kW")
    axes.bar([text, "b", text + "2"], [1, 2, 3], label=text)
    style.add_legend(figure)
    return figure


def test_users_text_stays_text():
    svg = ElementTree.fromstring(style.inline_svg(chart(HOSTILE)))
    assert [text for text in svg.itertext() if text.strip()].count(HOSTILE) == 4
    assert style.png_bytes(chart(HOSTILE)).startswith(b"\x89PNG")


def test_charts_on_one_page_share_no_id_and_repeat_exactly():
    first, second = style.inline_svg(chart("a")), style.inline_svg(chart("c"))
    ids = [set(re.findall(r' id="([^"]+)"', svg)) for svg in (first, second)]
    assert not ids[0] & ids[1]
    assert set(re.findall(r'(?:url\(|href=")#([^")]+)', first)) <= ids[0]
    assert first == style.inline_svg(chart("a"))


def test_logarithmic_ticks_are_plain_numbers():
    figure, axes = style.new_chart("", "", "")
    axes.semilogy([1, 1e4])
    assert "mathdefault" not in "".join(ElementTree.fromstring(style.inline_svg(figure)).itertext())


def test_each_flow_has_its_own_colour():
    assert len(set(style.FLOW_COLOURS.values())) == len(style.FLOW_COLOURS)
