"""Lines as an SVG file that a pen plotter can take: plain paths, with no fill and no transform."""

from collections.abc import Sequence

import numpy as np

from .._runtime import Array

PICTURE_SIZE = 800  # pixels along the longer side, where the coordinates have no unit


def svg_text(lines: Sequence[Array], on_page: bool = False) -> str:
    """One path for each (k, 2) array of points, in order, with the coordinates as they are.

    As everywhere in SVG, y points down. A drawing that is `on_page` keeps its size, at one pixel
    per unit, and its distance from the corner (0, 0). Any other fills the picture.
    """
    points = np.concatenate(lines)
    low = points.min(axis=0)
    high = points.max(axis=0)
    extent = float((high - low).max()) or 1.0
    margin = extent / 100
    if on_page:
        corner = np.where(low < 0, low - margin, 0.0)
        size = high + margin - corner
        pixels = size
    else:
        corner = low - margin
        size = high + margin - corner
        pixels = size * (PICTURE_SIZE / size.max())
    view = " ".join(map(_number, [*corner, *size]))
    rows = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_number(pixels[0])}" '
        f'height="{_number(pixels[1])}" viewBox="{view}">',
        f'<g fill="none" stroke="black" stroke-width="{_number(extent / PICTURE_SIZE)}" '
        'stroke-linecap="round" stroke-linejoin="round">',
        *map(_path, lines),
        "</g>",
        "</svg>",
    ]
    return "\n".join(rows) + "\n"


def _path(line: Array) -> str:
    points = [f"{_number(x)},{_number(y)}" for x, y in line.tolist()]
    if len(points) == 1:  # a dot is drawn only if it is a line
        points *= 2
    return f'<path d="M{" L".join(points)}"/>'


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
