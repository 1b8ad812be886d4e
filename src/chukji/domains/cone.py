"""Polyhedral cones in double description (Motzkin et al., 1953; Chernikova, 1968; Le Verge, 1992)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, final

from chukji.domains.vectors import Vector, combination, dot, echelon, negated
from chukji.domains.work import WORK, TooLarge

MOST_VECTORS: Final = 600
_MOST_STEPS: Final = 100_000


@final
class Cone:
    """The points on all `equalities` and on the positive side of all `facets`; equally, the span of
    `lines` plus the non-negative combinations of `rays`. Neither description has a redundant member.

    Bit j of `masks[i]` says that ray i lies on facet j.
    """

    __slots__ = ("equalities", "facets", "lines", "masks", "rays", "width")

    def __init__(
        self,
        width: int,
        equalities: list[Vector],
        facets: list[Vector],
        lines: list[Vector],
        rays: list[Vector],
        masks: list[int],
    ) -> None:
        self.width: Final = width
        self.equalities: Final = equalities
        self.facets: Final = facets
        self.lines: Final = lines
        self.rays: Final = rays
        self.masks: Final = masks

    def __reduce__(self) -> tuple[object, ...]:
        return Cone, (self.width, self.equalities, self.facets, self.lines, self.rays, self.masks)

    def dual(self) -> Cone:
        masks = transposed(self.masks, len(self.facets))
        return Cone(self.width, self.lines, self.rays, self.equalities, self.facets, masks)

    def extended(self, lines: Sequence[Vector], rays: Sequence[Vector]) -> Cone:
        """The cone with more generators. Raises `TooLarge`."""
        return self.dual().cut(lines, rays).dual()

    def cut(self, equalities: Sequence[Vector], inequalities: Sequence[Vector]) -> Cone:
        """The cone with more constraints; this very one if it satisfies them. Raises `TooLarge`."""
        conversion = _Conversion(self)
        for equality in equalities:
            conversion.add(equality, True)
        for inequality in inequalities:
            conversion.add(inequality, False)
        if not conversion.changed:
            return self
        cone = Cone(
            self.width,
            conversion.equalities,
            conversion.facets,
            conversion.lines,
            conversion.rays,
            conversion.masks,
        )
        return cone.minimized() if conversion.lost_rays else cone

    def minimized(self) -> Cone:
        """Drops redundant constraints, given generators that are not redundant."""
        faces = transposed(self.masks, len(self.facets))
        everything = (1 << len(self.rays)) - 1
        implicit = [self.facets[index] for index, face in enumerate(faces) if face == everything]
        equalities = list(echelon(self.equalities + implicit).values()) if implicit else self.equalities
        fewest = self.width - len(self.lines) - len(equalities) - 1
        sizes = [face.bit_count() for face in faces]
        kept: list[int] = []
        facet_faces: list[int] = []
        for index in sorted(range(len(faces)), key=sizes.__getitem__, reverse=True):
            face = faces[index]
            if sizes[index] >= fewest and face != everything and not _count_above(face, facet_faces, 1):
                kept.append(index)
                facet_faces.append(face)
        WORK.steps += len(faces) * (16 + len(kept)) // 16
        if len(kept) == len(faces):
            return self
        if len(kept) > MOST_VECTORS:
            raise TooLarge
        facets = [self.facets[index] for index in kept]
        masks = transposed(facet_faces, len(self.rays))
        return Cone(self.width, equalities, facets, self.lines, self.rays, masks)


@final
class _Conversion:
    """A cone whose generators are kept minimal while constraints are added."""

    def __init__(self, cone: Cone) -> None:
        self.width = cone.width
        self.equalities = cone.equalities.copy()
        self.facets = cone.facets.copy()
        self.lines = cone.lines
        self.rays = cone.rays
        self.masks = cone.masks
        self.changed = False
        self.lost_rays = False
        self._steps = 0

    def add(self, row: Vector, is_equality: bool) -> None:
        self._spend(2 + len(self.lines) + len(self.rays))
        for index, line in enumerate(self.lines):
            if dot(row, line):
                self._pivot(row, is_equality, index)
                return
        self._split_rays(row, is_equality)

    def _spend(self, steps: int) -> None:
        WORK.steps += steps
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise TooLarge

    def _pivot(self, row: Vector, is_equality: bool, index: int) -> None:
        """Slides every other generator onto the hyperplane, along a line that crosses it."""
        line = self.lines[index]
        if dot(row, line) < 0:
            line = negated(line)
        self.lines = self.lines[:index] + _slid(self.lines[index + 1 :], row, line)
        self.rays = _slid(self.rays, row, line)
        self.changed = True
        if is_equality:
            self.equalities.append(row)
        else:
            bit = 1 << len(self.facets)
            self.facets.append(row)
            self.rays.append(line)
            self.masks = [*[mask | bit for mask in self.masks], bit - 1]

    def _split_rays(self, row: Vector, is_equality: bool) -> None:
        """Keeps the rays on the right side, and adds one wherever an edge crosses the hyperplane."""
        rays, masks = self.rays, self.masks
        sides = [dot(row, ray) for ray in rays]
        outside = [index for index, side in enumerate(sides) if side < 0]
        inside = [index for index, side in enumerate(sides) if side > 0]
        if not outside and not (is_equality and inside):
            return
        bit = 1 << len(self.facets)
        kept = [index for index, side in enumerate(sides) if side == 0 or (side > 0 and not is_equality)]
        new_rays = [rays[index] for index in kept]
        new_masks = [masks[index] if sides[index] else masks[index] | bit for index in kept]
        fewest = self.width - len(self.lines) - len(self.equalities) - 2
        for start in outside if len(outside) < len(inside) else inside:
            mask, side = masks[start], sides[start]
            near = [index for index, other in enumerate(masks) if (mask & other).bit_count() >= fewest]
            near_masks = [masks[index] for index in near]
            for index in near:
                common = mask & masks[index]
                # Two rays span an edge if no third lies on all the facets that they share.
                if side * sides[index] < 0 and _count_above(common, near_masks, 3) == 2:
                    new_rays.append(combination(abs(sides[index]), rays[start], abs(side), rays[index]))
                    new_masks.append(common | bit)
            self._spend(len(masks) // 10 + len(near) * (32 + len(near)) // 32)
            if len(new_rays) > MOST_VECTORS:
                raise TooLarge
        self.facets.append(row)
        self.rays, self.masks = new_rays, new_masks
        self.changed = self.lost_rays = True


def _slid(vectors: list[Vector], row: Vector, line: Vector) -> list[Vector]:
    slope = dot(row, line)
    WORK.steps += len(vectors)
    result = []
    for vector in vectors:
        side = dot(row, vector)
        result.append(combination(slope, vector, -side, line) if side else vector)
    return result


def _count_above(subset: int, masks: list[int], enough: int) -> int:
    count = 0
    for mask in masks:
        if mask & subset == subset:
            count += 1
            if count == enough:
                break
    return count


def transposed(masks: list[int], bits: int) -> list[int]:
    """Transposes a bit matrix by slicing its digits, which is far quicker than a loop over the bits."""
    if not masks or not bits:
        return [0] * bits
    WORK.steps += 1 + (len(masks) + bits) // 2 + len(masks) * bits // 128
    lead = 1 << bits
    digits = "".join([bin(mask | lead)[3:] for mask in reversed(masks)])
    return [int(digits[column::bits], 2) for column in range(bits - 1, -1, -1)]


def incidence(vector: Vector, others: Sequence[Vector]) -> int:
    """The mask of the others that are orthogonal to a vector."""
    WORK.steps += len(others)
    mask = 0
    for index, other in enumerate(others):
        if not dot(vector, other):
            mask |= 1 << index
    return mask
