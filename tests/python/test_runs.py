import json
import pickle
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import FIXTURES, command_json, heat_sink, mechanism, plate

import topopt_deflate as td
from topopt_deflate._options import options_of

PNG = b"\x89PNG"


@pytest.mark.parametrize("ending", options_of("export")["format"].placeholder.split("|"))
def test_an_export_equals_the_commands(run: td.Run, ending: str) -> None:
    run.save("run")
    expected = command_json("export", "run", "--format", ending, "--index", 1)["designs"][0]
    written = run.designs[1].export(Path(f"part.{ending.upper()}"))
    assert Path(written["file"]).read_bytes() == Path(expected["file"]).read_bytes()
    assert written["volume"] == expected["volume"]


def test_rules_and_mirrors_reach_the_export() -> None:
    run = td.find_designs(td.mbb(36, 12), iters=0, overhang="+y", out="printed", quiet=True)
    options = ["--format", "3mf", "--unit", "in", "--mirror", "x"]
    expected = command_json("export", "printed", *options)["designs"][0]
    written = run.best.export("whole.3mf", unit="in", mirror="x")
    assert Path(written["file"]).read_bytes() == Path(expected["file"]).read_bytes()
    assert written["design_volume"] == pytest.approx(2 * run.best.density.sum())


def test_an_export_that_cannot_be_made_says_why(run: td.Run) -> None:
    with pytest.raises(td.InputError, match=r"part\.step: expected a file that ends in \.stl"):
        run.best.export("part.step")
    with pytest.raises(FileNotFoundError, match="nowhere"):
        run.best.export("nowhere/part.stl")
    with pytest.raises(td.InputError, match="flat outline"):
        td.open_run(FIXTURES / "v1" / "solid").best.export("part.svg")


@pytest.mark.parametrize("name", ["run", "solid", "mesh", "truss", "interrupted"])
def test_a_folder_of_release_1_opens_and_shows_itself(name: str) -> None:
    run = td.open_run(FIXTURES / "v1" / name)
    summary = json.loads((run.folder / "summary.json").read_text())
    assert (run.format_version, run.outcome) == (1, summary["outcome"])
    assert [design.compliance for design in run.designs] == [row["compliance"] for row in summary["designs"]]
    assert run.best.max_stress is None
    assert abs(run.best.fields["displacement"]).max() > 0
    assert run.best._repr_png_().startswith(PNG)


def test_a_damaged_folder_is_refused(run: td.Run) -> None:
    shutil.copytree(run.folder, "run")
    Path("run/design_01.vti").write_text("<")
    with pytest.raises(td.InputError, match=r"design_01\.vti"):
        td.open_run("run")
    with pytest.raises(td.InputError, match="nowhere"):
        td.open_run("nowhere")


def test_a_run_with_a_folder_of_its_own_can_be_pickled(run: td.Run) -> None:
    with pytest.raises(TypeError, match="`out`"):
        pickle.dumps(run)
    run.save("run")
    saved = td.open_run("run")
    assert pickle.loads(pickle.dumps(saved)).best.to_dict() == run.best.to_dict()
    assert (pickle.loads(pickle.dumps(saved.designs[1])).density == run.designs[1].density).all()


def test_fields_are_laid_out_like_the_density(beam: td.Problem, run: td.Run) -> None:
    design = run.best
    assert design.compliance == min(other.compliance for other in run.designs)
    assert design.fields["von_mises"].shape == (20, 60)
    assert design.fields["displacement"] == pytest.approx(td.evaluate(beam, design.density).displacements[0], abs=1e-3)
    with pytest.raises(ValueError, match="read-only"):
        design.density[0, 0] = 0


@pytest.mark.filterwarnings("ignore::topopt_deflate.TopoptWarning")
def test_conductors_and_mechanisms_have_their_own_results() -> None:
    sink = td.from_dict(heat_sink())
    design = td.find_designs(sink, iters=0, max_steps=20).best
    assert design.fields["temperature"].max() == design.max_temperature
    assert design.fields["temperature"] == pytest.approx(td.evaluate(sink, design.density).displacements[0, ..., 0])

    lever = td.from_dict(mechanism())
    design = td.find_designs(lever, iters=0, max_steps=20).best
    assert design.fields["displacement"][12, 12, 0] == pytest.approx(design.output_displacement, rel=1e-5)
    with pytest.raises(td.InputError, match="takes no other objective"):
        td.find_designs(lever, objective=lambda density: (1, density))


@pytest.mark.filterwarnings("ignore::topopt_deflate.TopoptWarning")
def test_a_notebook_gets_pictures_and_the_name_as_text() -> None:
    problem = td.from_dict(plate(), name="<b>&")
    run = td.find_designs(problem, iters=1, max_steps=10)
    page = ElementTree.fromstring(run._repr_html_())
    assert len(page.findall(".//img")) == 2
    assert "<b>&: 2 of 2 designs" in "".join(page.itertext())
    assert f"{run.best.compliance:.5g}" in ElementTree.fromstring(run.best._repr_html_()).itertext()
    assert problem._repr_png_().startswith(PNG)
    assert run.command.startswith("# No command")
