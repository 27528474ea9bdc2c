"""The tank as built. Lengths are in mm, pressures and strengths in MPa, densities in kg/m³."""

import datetime
import math
from collections.abc import Iterable, Mapping
from functools import cached_property

from attrs import evolve, frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.clocks import Repair
from tankframe.kernel.distributions import Distribution

GRAVITY = 9.80665
DAYS_PER_YEAR = 365.25


@frozen
class Plate:
    """The bottom or the roof: its design thickness and minus rolling tolerance."""

    thickness: float
    tolerance: float = 0.0


@frozen
class Course:
    """A ring of the shell. `design_strength` is None if it is the tank's own steel."""

    height: float
    thickness: float
    tolerance: float = 0.0
    design_strength: Distribution | None = None


@frozen
class Steel:
    design_strength: Distribution | None
    elastic_modulus: float
    density: float

    @property
    def unit_weight(self) -> float:
        """In N/mm³."""
        return self.density * GRAVITY * 1e-9


@frozen
class Product:
    density: float
    fill_height: float

    @property
    def unit_weight(self) -> float:
        """In N/mm³."""
        return self.density * GRAVITY * 1e-9


@frozen
class Loads:
    overpressure: float
    vacuum: float
    snow: float
    wind: float
    roof: float
    cycles_per_year: float


@frozen
class Element:
    """A part that wears and is repaired on its own: a course, the junction, the bottom or the roof.

    `group` is shell, bottom or roof. `course` counts from 1; it is 1 for the junction and 0 off the shell.
    `pressure` acts at the lower edge, and `product_pressure` is the part of it that comes and goes.
    `thickness` is the design thickness. While plates are being sized it is an array of candidates.
    """

    name: str
    group: str
    thickness: float | Array
    tolerance: float
    radius: float
    course: int = 0
    height: float = 0.0
    elevation: float = 0.0
    pressure: float = 0.0
    product_pressure: float = 0.0
    cycles_per_year: float = 0.0
    design_strength: Distribution | None = None

    @property
    def hoop_force(self) -> float:
        """In N/mm; zero off the shell."""
        return self.pressure * self.radius

    @property
    def plate(self) -> str:
        """The plate that this element is cut from: the junction is the foot of course 1."""
        return f"course-{self.course}" if self.course else self.name


@frozen
class Tank:
    """A vertical steel tank, its contents and loads, and its service so far."""

    name: str
    radius: float
    courses: tuple[Course, ...]
    bottom: Plate
    roof: Plate
    steel: Steel
    product: Product
    loads: Loads
    age: float = 0.0
    history: tuple[Repair, ...] = ()
    commissioned: datetime.date | None = None

    @property
    def height(self) -> float:
        return math.fsum(course.height for course in self.courses)

    @property
    def course_names(self) -> tuple[str, ...]:
        return element_names(len(self.courses))[:-3]

    def product_pressure(self, elevation: float) -> float:
        return self.product.unit_weight * max(0.0, self.product.fill_height - elevation)

    def pressure(self, elevation: float) -> float:
        return self.product_pressure(elevation) + self.loads.overpressure

    @cached_property
    def elements(self) -> Mapping[str, Element]:
        """By name: the courses from the bottom up, then the junction, the bottom and the roof."""
        elements, elevation = {}, 0.0
        for number, (name, course) in enumerate(zip(self.course_names, self.courses, strict=True), 1):
            elements[name] = Element(
                name,
                "shell",
                course.thickness,
                course.tolerance,
                self.radius,
                course=number,
                height=course.height,
                elevation=elevation,
                pressure=self.pressure(elevation),
                product_pressure=self.product_pressure(elevation),
                cycles_per_year=self.loads.cycles_per_year,
                design_strength=course.design_strength or self.steel.design_strength,
            )
            elevation += course.height
        elements["junction"] = evolve(elements["course-1"], name="junction", height=0.0)
        for name, plate in (("bottom", self.bottom), ("roof", self.roof)):
            elements[name] = Element(
                name,
                name,
                plate.thickness,
                plate.tolerance,
                self.radius,
                design_strength=self.steel.design_strength,
            )
        return elements

    def select(self, names: Iterable[str]) -> tuple[Element, ...]:
        """The named elements, each once; `courses` stands for all of them."""
        spelt_out = (each for name in names for each in (self.course_names if name == "courses" else [name]))
        return tuple(self.elements[name] for name in dict.fromkeys(spelt_out))

    def date_at(self, age: float) -> datetime.date | None:
        """The calendar date of a service age, if the commissioning date is known."""
        if self.commissioned is None:
            return None
        return self.commissioned + datetime.timedelta(days=round(age * DAYS_PER_YEAR))


def element_names(courses: int) -> tuple[str, ...]:
    return (*(f"course-{number}" for number in range(1, courses + 1)), "junction", "bottom", "roof")
