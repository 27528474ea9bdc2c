"""The tank as built. Lengths are in mm, pressures and strengths in MPa, densities in kg/m³."""

import datetime
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeAlias

from attrs import evolve, field, frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.errors import InputError, PluginError, Problem
from tankframe.kernel.repairs import Repair, in_order

GRAVITY = 9.80665
DAYS_PER_YEAR = 365.25
# In mm: the foot of course 1 is valued as a strip of this height. It is our choice.
JUNCTION_HEIGHT = 300.0

PARTS = ("nozzle", "annular-plate", "pontoon", "floating-deck")

ServiceChanges: TypeAlias = tuple[tuple[float, float], ...]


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
class Look:
    """An inspection at the service age `at` that left no readings. Its `kind` is `visit`, from outside, or `open`."""

    at: float
    kind: str


@frozen
class Element:
    """A part that wears and is repaired on its own: a course, the junction, the bottom, the roof, or a plugin's.

    Attributes
    ----------
    name : str
        As `course-1`.
    group : str
        The elements of one group corrode in one medium, and so share their random variables.
    thickness : float or Array
        The design thickness of the plate that is there today, in mm. It is an array while plates are being sized, and
        where a plan changes it.
    tolerance : float
        The plate's minus rolling tolerance, in mm.
    radius : float
        In mm.
    course : int
        The number of the course that it is cut from, counted from 1; 0 for any other plate.
    height, elevation : float
        Its own height, and that of its lower edge above the bottom, in mm.
    pressure, product_pressure : float
        The pressure at the lower edge, and the part of it that comes and goes with the product, in MPa.
    cycles_per_year : float
        How often the tank is filled and emptied.
    design_strength : Distribution or None
        In MPa.
    title : str
        What an inspector calls it, if not its name, as "the annular plate".
    part : str
        What a plugin's element is, if it is a nozzle, annular-plate, pontoon or floating-deck. It is drawn as one, and
        a check of it counts as a check of that part.
    area : float
        In mm². It gives the element its value.
    kind, first_thickness, service_changes
        Filled in by the tank: the name of the plugin that gave it; its first design thickness in mm, if a past renewal
        changed that; and pairs of a service age in years and the factor on the rates from then on.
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
    title: str = field(default="", kw_only=True)
    part: str = field(default="", kw_only=True)
    kind: str = field(default="", kw_only=True)
    area: float = field(default=0.0, kw_only=True)
    first_thickness: float | None = field(default=None, kw_only=True)
    service_changes: ServiceChanges = field(default=(), kw_only=True)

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
    """A vertical steel tank, its contents and loads, and its service so far.

    Attributes
    ----------
    name : str
        As the study gives it.
    radius : float
        In mm.
    courses : tuple
        From the bottom up, as first built: each has a `height`, a `thickness` and a `tolerance` in mm. `elements` has
        today's plates.
    bottom, roof
        As first built: each has a `thickness` and a `tolerance` in mm. `roof` is None if there is none.
    steel
        Its `design_strength` and `elastic_modulus` in MPa, and its `density` in kg/m³.
    product
        Its `density` in kg/m³, and its `fill_height` in mm.
    loads
        `overpressure`, `vacuum`, `snow`, `wind` and `roof` in MPa, and `cycles_per_year`.
    age : float
        The years in service so far.
    history : tuple of Repair
        The past repairs.
    looks : tuple
        The past inspections that left no readings. Each has the service age `at`, and a `kind`: `visit` or `open`.
    commissioned : datetime.date or None
        The date of the age 0.
    roof_type : str
        fixed, external-floating, internal-floating or none. `roof` is the outer plate in each case.
    data : mapping
        The values of the tank keys that plugins declare, in the units that they declare.
    height : float
        Of the shell, in mm.
    course_names : tuple of str
        From the bottom up.
    """

    name: str
    radius: float
    courses: tuple[Course, ...]
    bottom: Plate
    roof: Plate | None
    steel: Steel
    product: Product
    loads: Loads
    age: float = 0.0
    history: tuple[Repair, ...] = ()
    commissioned: datetime.date | None = None
    looks: tuple[Look, ...] = field(default=(), kw_only=True)
    roof_type: str = field(default="fixed", kw_only=True)
    data: Mapping[str, Any] = field(factory=dict, kw_only=True, hash=False)
    _parts: tuple["Part", ...] = field(default=(), kw_only=True, repr=False, eq=False)
    _service_changes: Mapping[str, ServiceChanges] = field(factory=dict, kw_only=True, hash=False)

    @property
    def height(self) -> float:
        return math.fsum(course.height for course in self.courses)

    @property
    def course_names(self) -> tuple[str, ...]:
        return course_names(len(self.courses))

    def product_pressure(self, elevation: float) -> float:
        """The product's pressure in MPa at an `elevation` in mm: γ·max(0, fill height − elevation)."""
        return self.product.unit_weight * max(0.0, self.product.fill_height - elevation)

    def pressure(self, elevation: float) -> float:
        """The pressure in MPa at an `elevation` in mm: the product's, plus the overpressure."""
        return self.product_pressure(elevation) + self.loads.overpressure

    @cached_property
    def elements(self) -> Mapping[str, Element]:
        """By name: the courses from the bottom up, the junction, the bottom, the roof, and then any of plugins."""
        elements = list(_standard_elements(self))
        for part in self._parts:
            elements += part(evolve(self, parts=()))
        for name, count in Counter(each.name for each in elements).most_common(1):
            if count > 1:
                raise InputError(Problem(f"the tank has {count} elements named '{name}'", "Rename one.", key="tank"))
        return {each.name: self._in_service(each) for each in elements}

    def _in_service(self, element: Element) -> Element:
        """The element as built, with the design thickness that it has today and its changes of service."""
        resized = [each for each in self.history if each.element == element.name and each.effect.thickness]
        if resized:
            today = sorted(resized, key=in_order)[-1].thickness
            element = evolve(element, thickness=today, first_thickness=float(element.thickness))
        if element.name in self._service_changes:
            element = evolve(element, service_changes=self._service_changes[element.name])
        return element

    def select(self, names: Iterable[str]) -> tuple[Element, ...]:
        """The elements of these `names`, each once. `courses` stands for all courses."""
        spelt_out = (each for name in names for each in (self.course_names if name == "courses" else [name]))
        return tuple(self.elements[name] for name in dict.fromkeys(spelt_out))

    def date_at(self, age: float) -> datetime.date | None:
        """The calendar date of a service `age` in years; None if the commissioning date is not known."""
        if self.commissioned is None:
            return None
        return self.commissioned + datetime.timedelta(days=round(age * DAYS_PER_YEAR))


# More elements, from the tank with its standard ones alone.
Part: TypeAlias = Callable[[Tank], Iterable[Element]]
# These names mean sets of elements, in a study or in a result.
_RESERVED: tuple[str, ...] = ("courses", "shell", "wall", "body", "ignore")
_RESERVED += ("changes", "base", "source", "format", "illustrative", "wear_law", "optional_parts")


def elements_of(kind: Choice, tank: Tank) -> list[Element]:
    """What a plugin's kind of element gives for this tank."""
    with kind.blamed():
        elements = list(kind(tank))
    for each in elements:
        if not isinstance(each, Element):
            raise PluginError(f"{kind} gave {type(each).__name__}, not an Element")
        if not each.name or each.name in _RESERVED or each.name.startswith("course-"):
            raise PluginError(f"{kind} gave an element named '{each.name}', which is a name that studies keep")
        if not (0 <= each.tolerance < each.thickness < math.inf and 0 < each.area < math.inf and each.group):
            raise PluginError(f"{kind} gave '{each.name}' no `group`, no `area`, or no thickness above its tolerance")
        if each.part and each.part not in PARTS:
            raise PluginError(f"{kind} gave '{each.name}' the part '{each.part}', not one of {', '.join(PARTS)}")
    return [evolve(each, kind=kind.name) for each in elements]


def course_names(count: int) -> tuple[str, ...]:
    return tuple(f"course-{number}" for number in range(1, count + 1))


def standard_names(courses: int) -> tuple[str, ...]:
    """The elements of a tank with so many courses and a roof."""
    return (*course_names(courses), "junction", "bottom", "roof")


def _standard_elements(tank: Tank) -> Iterator[Element]:
    courses, elevation, circumference = [], 0.0, 2 * math.pi * tank.radius
    for number, (name, course) in enumerate(zip(tank.course_names, tank.courses, strict=True), 1):
        courses.append(
            Element(
                name,
                "shell",
                course.thickness,
                course.tolerance,
                tank.radius,
                course=number,
                height=course.height,
                elevation=elevation,
                pressure=tank.pressure(elevation),
                product_pressure=tank.product_pressure(elevation),
                cycles_per_year=tank.loads.cycles_per_year,
                design_strength=course.design_strength or tank.steel.design_strength,
                area=circumference * course.height,
            )
        )
        elevation += course.height
    yield from courses
    yield evolve(courses[0], name="junction", height=0.0, area=circumference * JUNCTION_HEIGHT)
    for name, plate in (("bottom", tank.bottom), ("roof", tank.roof)):
        if plate:
            strength, disc = tank.steel.design_strength, math.pi * tank.radius**2
            yield Element(
                name, name, plate.thickness, plate.tolerance, tank.radius, design_strength=strength, area=disc
            )
