"""Methods that are commands, and methods that are trained."""

import json
import shutil
import sys

import numpy as np
import pytest
import xarray as xr

from fourier_edges import InputError
from fourier_edges.benchmark.commands import answer_block, list_files
from fourier_edges.benchmark.plan import Plan
from fourier_edges.benchmark.plugins import Solver
from fourier_edges.benchmark.presets import load_config
from fourier_edges.benchmark.records import Draw
from workflow import ROOT, Project, Snakemake

DRAWS = [Draw(np.arange(3.0), np.full((3, 1), value + 2j)) for value in (0.1, 0.2)]
LEARNS = """
import numpy as np

def train(examples, seed):
    with open("calls.txt", "a") as file:
        print("train", file=file)
    return {"seen": np.concatenate([each["location"] for each in examples])}

def find(frequencies, samples, model, gain=1.0):
    return model["seen"], gain * np.ones(model["seen"].size)
"""


def run_script(folder, script, limit=20, **options):
    (folder / "solve.sh").write_text(script)
    command = "sh solve.sh {input} {output}" + "".join(f" {{{name}}}" for name in options)
    return answer_block(Solver("command", command, options, folder=str(folder)), DRAWS, limit)


def test_each_case_gets_its_own_rows_of_the_output(tmp_path):
    """The script returns each case's first real and imaginary part as an edge."""
    answers = run_script(
        tmp_path, """awk -F, '$2 == 0 {print $1 "," $3 "," $4 ",0.5,0.25,1"}' "$1" > "$2" """
    )
    assert [(each.location[0], each.height[0, 0]) for each in answers] == [(0.1, 2), (0.2, 2)]
    assert (answers[0].location_std, answers[0].height_std, answers[0].probability) == (
        0.5,
        0.25,
        1,
    )


@pytest.mark.parametrize(
    ("script", "statuses", "reason"),
    [
        (': > "$2"', ["ok", "ok"], ""),
        ('echo 1,NaN,1 > "$2"', ["invalid", "ok"], "NaN"),
        ('echo 3,0,1 > "$2"', ["invalid"] * 2, "from 1 to 2"),
        ('echo case,location,height > "$2"', ["invalid"] * 2, "could not convert"),
        ("true", ["invalid"] * 2, "wrote no file"),
        (
            "echo error: no toolbox; echo more; exit 3",
            ["error"] * 2,
            "exit code 3: error: no toolbox",
        ),
    ],
)
def test_a_command_that_fails_says_why(tmp_path, script, statuses, reason):
    answers = run_script(tmp_path, script)
    assert [each.status for each in answers] == statuses
    assert reason in answers[0].reason


def test_a_command_is_ended_at_the_time_limit(tmp_path):
    assert {each.status for each in run_script(tmp_path, "sleep 60", limit=0.1)} == {"timeout"}


def test_an_options_value_stays_one_word(tmp_path):
    run_script(tmp_path, 'printf %s "$3" > seen; : > "$2"', label="a b; touch $HOME {input}")
    assert (tmp_path / "seen").read_text() == "a b; touch $HOME {input}"


def test_the_cases_share_the_cpu_time_of_the_command(tmp_path):
    busy = f'{sys.executable} -c "import time\nwhile time.process_time() < 0.3: pass"; : > "$2"'
    assert [each.cpu_time >= 0.14 for each in run_script(tmp_path, busy)] == [True, True]


def test_the_scripts_that_a_command_reaches_are_its_sources(tmp_path):
    for name, text in {
        "main.m": "helper(1)",
        "helper.m": "deep",
        "deep.m": "",
        "other.m": "",
        "w.csv": "",
    }.items():
        (tmp_path / name).write_text(text)
    files = list_files("""matlab -batch "main('{input}', '{output}')" """, tmp_path, ["*.csv"])
    assert [file.name for file in files] == ["deep.m", "helper.m", "main.m", "w.csv"]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"command": "sh own.py {input}"}, "needs {output}"),
        ({"command": "no-such-program {input} {output}"}, "there is no program no-such-program"),
        ({"command": "sh lost.m {input} {output}"}, "there is no file lost.m"),
        ({"command": "sh {input} {output} {gain}"}, "gain must be both"),
        ({"command": "sh '{input} {output}"}, "cannot split"),
        ({"command": "sh {input} {output}", "sources": ["*.jl"]}, "matches \\*.jl"),
        ({"detector": "own.py:find"}, "missing a required argument: 'model'"),
        (
            {"detector": "own.py:find", "train": {"function": "own.py:lost"}},
            "has no function 'lost'",
        ),
        (
            {"detector": "own.py:find", "train": {"function": "own.py:train", "signal": "f1"}},
            "would show the truth",
        ),
    ],
)
def test_a_bad_entry_starts_no_job(tmp_path, entry, message):
    (tmp_path / "own.py").write_text(LEARNS)
    with pytest.raises(InputError, match=message):
        Plan(
            load_config(
                ROOT / "config", {"preset": "quick", "solvers": {"mine": entry}}, [tmp_path]
            )
        )


def run_example(name, folder):
    """From beside the example's folder, so that its files must be found through the configuration."""
    flags = ["--snakefile", ROOT / "Snakefile", "--cores", 2, "--configfile", f"{name}/config.yaml"]
    output = Snakemake(folder, ["results", *flags]).finish()
    return output, xr.load_dataset(folder / "data/results/sweep.nc").sel(solver=name)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_the_octave_example_runs_and_follows_an_edit_to_its_helper(tmp_path):
    helper = shutil.copytree(ROOT / "examples/octave", tmp_path / "octave") / "find_jumps.m"
    _, before = run_example("octave", tmp_path)
    assert before.f1.mean() > 0.9
    assert str(helper) in json.loads(before.plugins)
    assert "Nothing to be done" in run_example("octave", tmp_path)[0]
    helper.write_text(helper.read_text().replace("height = curve", "height = 2 * curve"))
    xr.testing.assert_allclose(run_example("octave", tmp_path)[1].height, 2 * before.height)


@pytest.mark.slow
def test_the_learned_example_finds_edges(tmp_path):
    shutil.copytree(ROOT / "examples/learned", tmp_path / "learned")
    assert run_example("learned", tmp_path)[1].f1.mean() > 0.9


@pytest.mark.slow
def test_a_method_is_trained_once_on_draws_that_are_not_scored(tmp_path):
    project = Project(
        tmp_path, keep=["edges"], options={"gain": [1, 2]}, noise=[0.01, 0.02], tuned=True
    )
    project.add_plugin("first", LEARNS)
    project.config["solvers"]["first"]["train"] = {
        "function": "first:train",
        "M": 16,
        "noise": 0.01,
        "trials": 3,
    }
    assert project.solve() == {"train": 1}
    result = project.numbers()
    assert result.location.count() > 0
    assert not np.isin(
        result.true_location.values[result.true_location.notnull()], result.location
    ).any()
    assert all(each["training_time"] > 0 for each in json.loads(result.configuration)["solvers"])
    project.sweep["trials"] = 3
    assert not project.solve()
