#!/usr/bin/python3
"""Meshes an exported design of the bolted bracket with Gmsh, and prints its figures from CalculiX.

    apt-get install python3-gmsh python3-numpy calculix-ccx
    examples/verify_bracket.py results/bolted_bracket/design_00.stl

For a part of your own, change the constants below.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import gmsh
import numpy as np
from numpy.typing import NDArray

YOUNG, POISSON = 70000, 0.33
HOLE_RADIUS = 5  # all holes run along z
BOLTS = [(14, 14), (14, 66)]
PIN, FORCE = (86, 66), (0, -2000, 0)

TRIANGLE_6, TETRAHEDRON_10 = 9, 11  # Gmsh's numbers
CALCULIX_ORDER = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]

Points = NDArray[np.float64]
Nodes = NDArray[np.uint64]


def fill_with_tetrahedra(stl: Path) -> tuple[Points, Nodes, Nodes]:
    """Returns the nodes by their numbers, the elements, and their faces on the surface, which are the STL's own."""
    gmsh.initialize()
    gmsh.option.setNumber("General.Verbosity", 2)
    gmsh.merge(str(stl))
    surfaces = [tag for _, tag in gmsh.model.getEntities(2)]
    gmsh.model.geo.addVolume([gmsh.model.geo.addSurfaceLoop(surfaces)])
    gmsh.model.geo.synchronize()
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(2)
    numbers, coordinates, _ = gmsh.model.mesh.getNodes()
    points = np.zeros((int(numbers.max()) + 1, 3))
    points[numbers] = coordinates.reshape(-1, 3)
    elements = gmsh.model.mesh.getElementsByType(TETRAHEDRON_10)[1].reshape(-1, 10)[:, CALCULIX_ORDER]
    faces = gmsh.model.mesh.getElementsByType(TRIANGLE_6)[1].reshape(-1, 6)
    gmsh.finalize()
    return points, elements, faces


def wall_of(hole: tuple[float, float], points: Points, faces: Nodes) -> Nodes:
    return faces[(np.linalg.norm(points[faces][..., :2] - hole, axis=2) < HOLE_RADIUS + 0.05).all(axis=1)]


def deck(points: Points, elements: Nodes, faces: Nodes) -> str:
    held = np.unique(np.concatenate([wall_of(bolt, points, faces) for bolt in BOLTS]))
    loaded = wall_of(PIN, points, faces)
    first, second, third = points[loaded[:, :3]].transpose(1, 0, 2)
    areas = np.linalg.norm(np.cross(second - first, third - first), axis=1)
    shares = np.zeros(len(points))
    np.add.at(shares, loaded[:, 3:], areas[:, None] / (3 * areas.sum()))  # an even traction acts on the middle nodes

    lines = ["*NODE, NSET=ALL"]
    lines += [f"{node}, {x:.9g}, {y:.9g}, {z:.9g}" for node, (x, y, z) in enumerate(points[1:], 1)]
    lines += ["*ELEMENT, TYPE=C3D10, ELSET=PART"]
    lines += [", ".join(map(str, [number, *nodes])) for number, nodes in enumerate(elements, 1)]
    lines += ["*MATERIAL, NAME=METAL", "*ELASTIC", f"{YOUNG}, {POISSON}", "*SOLID SECTION, ELSET=PART, MATERIAL=METAL"]
    lines += ["*BOUNDARY", *(f"{node}, 1, 3" for node in held), "*STEP", "*STATIC", "*CLOAD"]
    for node in np.flatnonzero(shares):
        lines += [f"{node}, {axis}, {shares[node] * force:.9g}" for axis, force in enumerate(FORCE, 1)]
    lines += ["*EL PRINT, ELSET=PART, TOTALS=ONLY", "ELSE", "*NODE PRINT, NSET=ALL", "U", "*EL PRINT, ELSET=PART", "S"]
    return "\n".join([*lines, "*END STEP", ""])


def table(report: str, title: str) -> Points:
    """The rows of numbers under a title in CalculiX's report."""
    rows = report.split(title, 1)[1].split("\n\n")[1]
    return np.loadtxt(rows.splitlines(), ndmin=2)


def von_mises(stresses: Points) -> Points:
    normal, shear = stresses[:, :3], stresses[:, 3:]
    return np.sqrt(((normal - np.roll(normal, 1, axis=1)) ** 2).sum(axis=1) / 2 + 3 * (shear**2).sum(axis=1))


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    points, elements, faces = fill_with_tetrahedra(Path(sys.argv[1]))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "part.inp").write_text(deck(points, elements, faces))
        log = subprocess.run(["ccx", "part"], cwd=folder, capture_output=True, text=True, check=False).stdout
        report = Path(folder, "part.dat").read_text()
    energy = re.search(r"internal energy.*\s+(\S+)", report)
    if energy is None:
        sys.exit(log)
    stresses = table(report, "stresses")  # element, integration point, and the six components
    peak = von_mises(stresses[:, 2:]).argmax()
    x, y, z = points[elements[int(stresses[peak, 0]) - 1]].mean(axis=0)
    print(f"{len(elements)} quadratic tetrahedra")
    print(f"compliance        {2 * float(energy[1]):.4g}")
    print(f"max_displacement  {np.linalg.norm(table(report, 'displacements')[:, 1:], axis=1).max():.4g}")
    print(f"max_stress        {von_mises(stresses[:, 2:])[peak]:.4g} near ({x:.0f}, {y:.0f}, {z:.0f})")


if __name__ == "__main__":
    main()
