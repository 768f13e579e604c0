"""Matplotlib's SVG made fit for a web page: small, with classes for scripts, and with no ids."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from busrank.reporting.diagram.paint import Group
from busrank.reporting.diagram.sheet import Sheet
from busrank.reporting.figures import figure_bytes
from busrank.topology.layout import Layout

_NAMESPACE = "http://www.w3.org/2000/svg"
_FONTS = "'DejaVu Sans', Verdana, Arial, sans-serif"
_INHERITED = {"fill": "none", "stroke-linecap": "round", "stroke-linejoin": "round"}
_TAGGED = "busrank "


def svg_classes(layout: Layout) -> dict[str, str]:
    """Each component's class in a clickable SVG: ``c`` and its place in the layout."""
    return {component.name: f"c{i}" for i, component in enumerate(layout.components)}


def sheet_svg(sheet: Sheet, layout: Layout, clickable: bool) -> str:
    from busrank.reporting.diagram.render import new_figure

    classes = svg_classes(layout)

    def tag(group: Group) -> str:
        kind = [layout.by_name[group.parts[0]].kind.value] if group.role == "symbol" else []
        return _TAGGED + " ".join([group.role, *kind, *(classes[name] for name in group.parts)])

    figure = new_figure(sheet, tag if clickable else None)
    source = ElementTree.fromstring(figure_bytes(figure, "svg"))
    size = {key: _short(source.attrib[key]) for key in ("width", "height", "viewBox")}
    root = Element("svg", {"xmlns": _NAMESPACE, "class": "busrank-diagram", **size, **_INHERITED})
    root.attrib |= {"font-family": _FONTS, "role": "img", "aria-label": sheet.title}
    names = {own: name for name, own in classes.items()}
    for element, tags in _leaves(source, ""):
        root.append(_tidied(element, tags, names))
    return ElementTree.tostring(root, encoding="unicode").replace(" />", "/>") + "\n"


def _leaves(parent: Element, tags: str) -> Iterator[tuple[Element, str]]:
    for child in parent:
        kind, gid = child.tag.rpartition("}")[2], child.get("id", "")
        if kind == "g":
            yield from _leaves(child, gid.removeprefix(_TAGGED) if _TAGGED in gid else tags)
        elif kind in ("path", "text"):
            child.tag = kind
            yield child, tags


def _tidied(old: Element, tags: str, names: Mapping[str, str]) -> Element:
    """Styles become attributes, which any rule of a page's CSS overrides."""
    style = dict(re.findall(r"([\w-]+): ([^;]+)", old.attrib.pop("style", "")))
    values = {"fill": "#000000"} | old.attrib | style
    new = Element(old.tag, {"class": tags} if tags else {})
    new.text, new.tail = old.text, "\n"
    for key, value in values.items():
        if key == "font":  # the shorthand of matplotlib before 3.10
            new.set("style", f"font: {value.partition('px')[0]}px {_FONTS}")
        elif key != "font-family" and _INHERITED.get(key) != value and "rotate(-0 " not in value:
            new.set(key, _short(value))
    if tags.startswith("target"):
        own = tags.split()[1]
        new.attrib |= {"data-part": own, "pointer-events": "all"}
        ElementTree.SubElement(new, "title").text = names[own]
    elif tags:
        colour = new.get("stroke") or new.attrib["fill"]
        new.attrib |= {k: "currentColor" for k in ("fill", "stroke") if new.get(k) == colour}
        new.set("color", colour)
        if old.tag == "text":  # matplotlib puts it above the targets
            new.set("pointer-events", "none")
    return new


def _short(value: str) -> str:
    """Numbers to a tenth of a point, and no spaces that a path can do without."""
    pieces = re.split(r"(\d+\.\d+)", value)
    pieces[1::2] = map(_to_a_tenth, pieces[1::2])
    return re.sub(r"\s+(?=[MLCz]\s)|(?<=[MLCz])\s+", "", "".join(pieces)).strip()


@lru_cache(maxsize=4096)  # a diagram's points lie on few rows and columns
def _to_a_tenth(number: str) -> str:
    return f"{round(float(number), 1):g}"
