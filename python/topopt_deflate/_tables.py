"""The types of the options and figures. tests/python/write_tables.py writes this file."""

import os
from collections.abc import Sequence
from typing import Literal, TypeAlias, TypedDict

PathLike: TypeAlias = str | os.PathLike[str]


class ProblemOptions(TypedDict, total=False):
    ground: Literal["cells", "paper"] | None
    preset: Literal["paper"] | None
    plane: Literal["stress", "strain"] | None
    design_set: str | Sequence[str] | None
    solid_set: str | Sequence[str] | None
    rmin: float | None
    min_member: float | None
    filter: Literal["cone", "nodal"] | None
    beta: float | None
    penal: float | None
    emin: float | None


class SearchOptions(TypedDict, total=False):
    nelx: int | None
    nely: int | None
    nelz: int | None
    ground: Literal["cells", "paper"] | None
    preset: Literal["paper"] | None
    plane: Literal["stress", "strain"] | None
    design_set: str | Sequence[str] | None
    solid_set: str | Sequence[str] | None
    rmin: float | None
    min_member: float | None
    filter: Literal["cone", "nodal"] | None
    beta: float | None
    penal: float | None
    emin: float | None
    volfrac: float | None
    radius: float | None
    power: float | None
    ymax: float | None
    form: Literal["constant", "slack"] | None
    space: Literal["design", "filtered", "projected"] | None
    within: float | None
    continuation: Literal["on", "off"] | bool | None
    deflate: Literal["stages", "finished"] | None
    minimize: Literal["compliance", "mass"] | None
    max_stress: float | None
    max_displacement: float | None
    min_buckling: float | None
    min_frequency: float | None
    symmetry: str | Sequence[str] | None
    extrude: Literal["x", "y", "z", "off"] | None
    draw: Literal["+x", "-x", "x", "+y", "-y", "y", "+z", "-z", "z", "off"] | None
    overhang: Literal["+x", "-x", "+y", "-y", "+z", "-z", "off"] | None
    rules_on: Literal["all", "free"] | None
    start: PathLike | None
    avoid: PathLike | Sequence[PathLike] | None
    iters: int | None
    retries: int | None
    max_steps: int | None
    criteria: Literal["all", "static", "none"] | None
    mass_density: float | None
    yield_: float | None
    solver: Literal["auto", "frontal", "multigrid", "cholmod"] | None
    threads: int | None
    out: PathLike | None
    force: bool | None
    resume: bool | None
    quiet: bool | None


class EvaluationOptions(TypedDict, total=False):
    nelx: int | None
    nely: int | None
    nelz: int | None
    ground: Literal["cells", "paper"] | None
    preset: Literal["paper"] | None
    plane: Literal["stress", "strain"] | None
    design_set: str | Sequence[str] | None
    solid_set: str | Sequence[str] | None
    rmin: float | None
    min_member: float | None
    filter: Literal["cone", "nodal"] | None
    beta: float | None
    penal: float | None
    emin: float | None
    symmetry: str | Sequence[str] | None
    extrude: Literal["x", "y", "z", "off"] | None
    draw: Literal["+x", "-x", "x", "+y", "-y", "y", "+z", "-z", "z", "off"] | None
    overhang: Literal["+x", "-x", "+y", "-y", "+z", "-z", "off"] | None
    rules_on: Literal["all", "free"] | None
    criteria: Literal["all", "static", "none"] | None
    mass_density: float | None
    yield_: float | None
    design: PathLike | None
    solver: Literal["auto", "frontal", "multigrid", "cholmod"] | None
    threads: int | None


class ExportOptions(TypedDict, total=False):
    format: Literal["stl", "3mf", "svg", "dxf", "inp"] | None
    unit: Literal["mm", "cm", "m", "um", "in", "ft"] | None
    whole: bool | None
    mirror: str | Sequence[str] | None


class Figures:
    """What an engineer checks a design for. One that does not apply is None."""

    max_displacement: float | None
    max_stress: float | None
    mass: float | None
    safety_factor: float | None
    buckling_factor: float | None
    frequency: float | None
    max_temperature: float | None
    output_displacement: float | None
    max_stress_at: list[float] | None
