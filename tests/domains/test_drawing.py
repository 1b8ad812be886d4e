from xml.etree import ElementTree

import pytest

from chukji.domains import Var, disjunctions, top

x, y, z = Var("x"), Var("y"), Var("z")


def shapes(svg, tag):
    return ElementTree.fromstring(svg).findall(f"{{http://www.w3.org/2000/svg}}{tag}")


def test_a_triangle_has_three_corners_and_a_dot_for_each_integer_point():
    svg = top("polyhedra").assume_all([x >= 0, y >= 0, x + y <= z, z <= 3]).to_svg(x, y, [{x: 1, y: 1}])
    (polygon,) = shapes(svg, "polygon")
    assert len(polygon.get("points").split()) == 3
    assert sorted(circle.get("r") for circle in shapes(svg, "circle")) == ["2"] * 10 + ["3"]


def test_a_strict_border_is_dashed():
    a, b = Var("a<", real=True), Var("b", real=True)
    svg = top("polyhedra").assume(a < b).assume(a >= 0).to_svg(a, b)
    assert sum("stroke-dasharray" in line.attrib for line in shapes(svg, "line")) == 1


@pytest.mark.parametrize(
    ("state", "regions"),
    [
        (top("octagon"), 1),
        (top("octagon").bottom(), 0),
        (top("interval").assume(x <= 10**400).assume(y == 0), 1),
        (disjunctions("octagon").assume(x != y), 2),
    ],
)
def test_one_region_for_each_case(state, regions):
    assert len(shapes(state.to_svg(x, y), "polygon")) == regions


def test_a_notebook_draws_only_states_of_two_variables():
    assert top("octagon").assume(x <= y)._repr_svg_().startswith("<svg")
    assert top("octagon").assume(x <= 0)._repr_svg_() is None
