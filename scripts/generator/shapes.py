"""Drawings for Gmsh. The gap that sets a device's Knudsen number is one long."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

# A corner, and the boundary from it to the next. A third number is the centre's index.
Corner = tuple[float, float, str] | tuple[float, float, str, tuple[float, float]]


@dataclass(frozen=True)
class Shape:
    """An outline, with holes, and how it is driven."""

    drive: str
    loops: list[list[Corner]]
    # The way along it, over the gap: it sets the resistance to a slow flow.
    length: float = 1
    # The boundary beside which the cells are smallest.
    focus: str = "wall"
    # With it, the outline is drawn out into a third dimension.
    depth: float = 0
    # Whether it turns about the x axis, on which its mirror lies.
    is_round: bool = False
    # The ends of a plate with no thickness in the gas.
    plate: tuple[tuple[float, float], tuple[float, float]] | None = None

    def section(self, gap: float) -> float:
        """The area of a passage one gap wide, or of the half that is drawn."""
        if self.is_round:
            return math.pi * gap**2 / 4
        return 0.5 * gap * (self.depth * gap or 1)

    def area(self, name: str, gap: float) -> float:
        """Of a boundary of straight lines, for a unit depth in a plane."""
        loop, total = self.loops[0], 0.0
        for first, second in zip(loop, loop[1:] + loop[:1], strict=True):
            rim = math.pi * (first[1] + second[1]) if self.is_round else self.depth
            length = math.dist(first[:2], second[:2]) * gap
            total += length * (rim * gap or 1) if first[2] == name else 0
        return total

    def geometry(self, size: float, growth: float, is_recombined: bool) -> str:
        """With cells of this size at the focus, and `growth` times as large far away."""
        lines, groups, curve = [], dict[str, list[int]](), 0
        for number, loop in enumerate(self.loops, 1):
            first = curve + 1
            for k, (x, y, *_) in enumerate(loop):
                lines.append(f"Point({first + k}) = {{{x}, {y}, 0}};")
            for k, corner in enumerate(loop):
                curve, end = curve + 1, first + (k + 1) % len(loop)
                groups.setdefault(corner[2], []).append(curve)
                if len(corner) == 3:
                    lines.append(f"Line({curve}) = {{{curve}, {end}}};")
                else:
                    x, y = corner[3]
                    lines.append(f"Point({100 + curve}) = {{{x}, {y}, 0}};")
                    lines.append(
                        f"Circle({curve}) = {{{curve}, {100 + curve}, {end}}};"
                    )
            lines.append(f"Curve Loop({number}) = {{{first}:{curve}}};")
        lines += [
            f"Plane Surface(1) = {{1:{len(self.loops)}}};",
            f"Field[1] = Distance; Field[1].CurvesList = {listed(groups[self.focus])};",
            "Field[1].NumPointsPerCurve = 400; Field[2] = Threshold; Field[2].InField = 1;",
            f"Field[2].SizeMin = {size}; Field[2].SizeMax = {size * growth};",
            f"Field[2].DistMin = 0; Field[2].DistMax = {0.5 * growth};",
            "Background Field = 2; Mesh.MeshSizeExtendFromBoundary = 0;",
            "Recombine Surface{1};" * is_recombined,
        ]
        if self.plate:
            for k, (x, y) in enumerate(self.plate):
                lines.append(f"Point({200 + k}) = {{{x}, {y}, 0}};")
            lines.append("Line(200) = {200, 201}; Curve{200} In Surface{1};")
            groups["plate"] = [200]
        if self.drive == "stages":
            pair = f"{listed(groups['outlet'])} = {listed(groups['inlet'])}"
            lines.append(f"Periodic Curve{pair} Translate{{{self.length}, 0, 0}};")
        if not self.depth:
            lines += [
                f'Physical Curve("{n}") = {listed(c)};' for n, c in groups.items()
            ]
            return "\n".join([*lines, 'Physical Surface("gas") = {1};', ""])
        layers = f"Layers{{{round(self.depth / size)}}}; Recombine;" * is_recombined
        lines.append(
            f"s[] = Extrude {{0, 0, {self.depth}}} {{Surface{{1}}; {layers}}};"
        )
        faces = {name: [f"s[{c + 1}]" for c in own] for name, own in groups.items()}
        faces["wall"].append("s[0]")
        faces.setdefault("mirror", []).append("1")
        lines += [f'Physical Surface("{n}") = {listed(f)};' for n, f in faces.items()]
        return "\n".join([*lines, 'Physical Volume("gas") = {s[1]};', ""])

    def boundaries(self) -> set[str]:
        names = {corner[2] for loop in self.loops for corner in loop}
        names |= {"plate"} if self.plate else set()
        if self.is_round:
            return names - {"mirror"}
        return names | {"mirror"} if self.depth else names


def listed(items: list[int] | list[str]) -> str:
    return "{" + ", ".join(map(str, items)) + "}"


def slit(draw: Random) -> Shape:
    half, room = 0.5 * draw.uniform(0.2, 3), draw.uniform(1.5, 3)
    end = half + room
    outline: list[Corner] = [
        (-end, 0, "mirror"),
        (end, 0, "outlet"),
        (end, room, "outlet"),
        (half, room, "plate"),
        (half, 0.5, "wall"),
        (-half, 0.5, "plate"),
        (-half, room, "inlet"),
        (-end, room, "inlet"),
    ]
    return Shape("pressure", [outline], 2 * half + 1)


def nozzle(draw: Random) -> Shape:
    before, after = draw.uniform(1, 2), draw.uniform(1.5, 4)
    outline: list[Corner] = [
        (-before, 0, "mirror"),
        (after, 0, "outlet"),
        (after, 0.5 + after * draw.uniform(0.1, 0.4), "wall"),
        (0, 0.5, "wall"),
        (-before, draw.uniform(1, 1.8), "inlet"),
    ]
    return Shape("pressure", [outline], 2)


def bend(draw: Random) -> Shape:
    inner, leg = draw.uniform(0.3, 2), draw.uniform(0.5, 2)
    outer = inner + 1
    outline: list[Corner] = [
        (inner, -leg, "inlet"),
        (outer, -leg, "wall"),
        (outer, 0, "wall", (0, 0)),
        (0, outer, "wall"),
        (-leg, outer, "outlet"),
        (-leg, inner, "wall"),
        (0, inner, "wall", (0, 0)),
        (inner, 0, "wall"),
    ]
    return Shape("pressure", [outline], 2 * leg + 1.6 * (inner + 0.5))


def step(draw: Random) -> Shape:
    before, after, drop = draw.uniform(1, 2), draw.uniform(2, 4), draw.uniform(0.3, 1)
    outline: list[Corner] = [
        (-before, 0, "wall"),
        (0, 0, "wall"),
        (0, -drop, "wall"),
        (after, -drop, "outlet"),
        (after, 1, "wall"),
        (-before, 1, "inlet"),
    ]
    return Shape("pressure", [outline], before + 1)


def body(draw: Random) -> Shape:
    far, long = draw.uniform(3, 5), draw.uniform(0.3, 1.5)
    forms: list[list[Corner]] = [
        [(-0.5, 0, "wall", (0, 0)), (0, 0.5, "wall", (0, 0)), (0.5, 0, "mirror")],
        [(-long, 0, "wall"), (0.5, 0.5, "wall"), (0.5, 0, "mirror")],
        [(0, 0, "wall"), (0, 0.5, "wall"), (long, 0.5, "wall"), (long, 0, "mirror")],
    ]
    around: list[Corner] = [
        (1.5 * far, 0, "far"),
        (1.5 * far, far, "far"),
        (-far, far, "far"),
        (-far, 0, "mirror"),
    ]
    return Shape("stream", [draw.choice(forms) + around])


def rectangle(x: float, y: float, names: str, at: tuple[float, float]) -> list[Corner]:
    """With the names of its bottom, right, top and left."""
    corners = [(0.0, 0.0), (x, 0.0), (x, y), (0.0, y)]
    sides = zip(corners, names.split(), strict=True)
    return [(at[0] + a, at[1] + b, name) for (a, b), name in sides]


def beam(draw: Random) -> Shape:
    wide, high = draw.uniform(0.5, 1.5), draw.uniform(0.3, 1)
    box = rectangle(wide + 2, high + draw.uniform(2, 3), "wall " * 4, (0, 0))
    hot = rectangle(wide, high, "driver " * 4, (draw.uniform(0.7, 1.3), 1))
    return Shape("heat", [box, hot], focus="driver")


def groove(draw: Random) -> Shape:
    wide, slant = draw.uniform(1, 2), draw.uniform(0, 0.3)
    outline: list[Corner] = [
        (slant, 0, "wall"),
        (wide - slant, 0, "wall"),
        (wide, 1, "driver"),
        (0, 1, "wall"),
    ]
    return Shape("shear", [outline], focus="driver")


def pump(draw: Random) -> Shape:
    long = draw.uniform(3, 8)
    return Shape(
        "creep", [rectangle(long, 0.5, "mirror outlet wall inlet", (0, 0))], long
    )


def baffle(draw: Random) -> Shape:
    """A channel with a slanted plate in it."""
    long, slant = draw.uniform(2, 4), draw.uniform(-0.3, 0.3)
    ends = (long / 2, draw.uniform(0.2, 0.4)), (long / 2 + slant, draw.uniform(0.7, 1))
    outline = rectangle(long, 1.3, "mirror outlet wall inlet", (0, 0))
    return Shape("pressure", [outline], long + 2, plate=ends)


def stages(draw: Random) -> Shape:
    """One period of a Knudsen pump."""
    long, wide = draw.uniform(3, 6), draw.uniform(0.8, 1.5)
    outline: list[Corner] = [
        (0, 0, "mirror"),
        (long, 0, "outlet"),
        (long, wide, "wall"),
        (0.75 * long, wide, "wall"),
        (0.75 * long, 0.5, "wall"),
        (0.25 * long, 0.5, "wall"),
        (0.25 * long, wide, "wall"),
        (0, wide, "inlet"),
    ]
    return Shape("stages", [outline], long)


def duct(draw: Random) -> Shape:
    long = draw.uniform(0.8, 1.3)
    outline = rectangle(long, 0.5, "mirror outlet wall inlet", (0, 0))
    return Shape("pressure", [outline], 2 * long, depth=0.5)


def rotor(draw: Random) -> Shape:
    """A round can, one of whose ends spins."""
    outline = rectangle(1, draw.uniform(0.7, 2), "mirror wall wall driver", (0, 0))
    return Shape("swirl", [outline], focus="driver", is_round=True)


def plates(draw: Random) -> Shape:
    """One dimension, which needs no drawing."""
    return Shape(draw.choice(["heat", "shear"]), [])


SHAPES: list[Callable[[Random], Shape]] = [
    slit,
    nozzle,
    bend,
    step,
    body,
    beam,
    groove,
    pump,
    baffle,
    stages,
    duct,
    rotor,
    plates,
]
