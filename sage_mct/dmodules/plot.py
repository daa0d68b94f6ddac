"""A picture of a Gröbner staircase, with a confinement."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product

from sage.all import Graphics, latex, line, point, polygon

from ..aliases import Variable
from ..weyl import Monomial, WeylAlgebra
from .confinement import Confinement


def staircase_plot(
    W: WeylAlgebra,
    found: Confinement,
    axes: Sequence[Variable] | None,
    component: int,
    options: dict[str, object],
) -> Graphics:
    """The monomials in two generators of ``W``, at one position, by what reduces them."""
    names = W.variable_names()
    chosen = names[:2] if axes is None else tuple(map(str, axes))
    if len(chosen) != 2 or len(set(chosen) & set(names)) != 2:
        raise ValueError(f"axes must be two of the generators {', '.join(names)}")
    reduction = found.echelon.reduction
    if component not in range(reduction.space.rank):
        raise ValueError(f"component must be from 0 to {reduction.space.rank - 1}")
    i, j = map(names.index, chosen)

    def in_plane(monomials: Iterable[Monomial]) -> list[tuple[int, int]]:
        return [(e[i], e[j]) for k, e in monomials if k == component and sum(e) == e[i] + e[j]]

    corners = sorted(in_plane(g.lead for g in reduction.G))
    pivots, confined = in_plane(found.echelon.rows), in_plane(found.B)
    size = max([2, *map(max, corners + pivots + confined)]) + 1
    edge = size + 0.5
    picture = point(list(product(range(size + 1), repeat=2)), color="silver", size=8, zorder=3)
    if corners:
        heights = [edge, *(b for _, b in corners)]
        steps: list[tuple[float, float]] = [
            (a, b) for (a, low), high in zip(corners, heights) for b in (high, low)
        ]
        steps.append((edge, heights[-1]))
        picture += polygon([*steps, (edge, edge)], color="#dbe6f3", zorder=1)
        picture += line(steps, color="#3b6ea5", thickness=1.5, zorder=2)
    for points, color, marker, label in (
        (corners, "#3b6ea5", "s", r"leading monomials of $G$"),
        (pivots, "#c8551b", "X", r"reduced by $E_{\preceq\eta}$"),
        (confined, "#1b7f4d", "o", r"confinement $B$"),
    ):
        if points:
            picture += point(
                points, color=color, marker=marker, size=70, legend_label=label, zorder=4
            )
    ticks = list(range(0, size + 1, size // 12 + 1))
    defaults = {
        "axes": False,
        "frame": True,
        "aspect_ratio": 1,
        "ticks": [ticks, ticks],
        "axes_labels": [f"degree in ${latex(W.gen(k))}$" for k in (i, j)],
        "axes_labels_size": 1.1,
    }
    picture.set_axes_range(-0.5, edge, -0.5, edge)
    picture.set_legend_options(loc="upper right", back_color="white", shadow=False)
    picture._set_extra_kwds({**defaults, **options})
    return picture
