"""What `submit` checks, and what its scripts do when bash runs them."""

import os
import shutil
import subprocess
from itertools import pairwise
from pathlib import Path

import pytest

import bsslrp
from bsslrp.cli import run, submit
from bsslrp.cli.options import EXAMPLE
from bsslrp.errors import InfeasibleError, InputError
from bsslrp_cluster.job import parse_walltime
from in_process import invoke

AWKWARD = """a b'c"d $(touch hit) `touch hit` $HOME;*"""


@pytest.fixture(autouse=True)
def workdir(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("nodes").write_text("localhost\nlocalhost\n")
    monkeypatch.setenv("PBS_NODEFILE", str(tmp_path / "nodes"))


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put a shell script on the PATH under a name."""
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:{os.environ['PATH']}")

    def install(name, body):
        (tmp_path / "bin" / name).write_text(f"#!/bin/bash\n{body}\n")
        (tmp_path / "bin" / name).chmod(0o755)

    install("qsub", "echo 17.server")
    install("record", f'printf "%s\\n" "$@" > {tmp_path}/recorded')
    return install


def script(*words, scheduler="slurm"):
    return invoke("submit", "--scheduler", scheduler, "--dry-run", *words).stdout


def launched(text):
    """The words after `-m bsslrp` that a script gives to the launcher `record`."""
    subprocess.run(["bash", "-c", text], check=True, cwd="/")
    words = Path("recorded").read_text().splitlines()
    return words[words.index("bsslrp") + 1 :]


def test_every_option_of_run_is_an_option_of_submit():
    assert {param.name for param in run.command.params} <= {param.name for param in submit.command.params}


@pytest.mark.parametrize("scheduler", ["slurm", "pbs"])
def test_options_reach_run_and_names_stay_text(scheduler, install, tmp_path):
    instance = shutil.copy(EXAMPLE, tmp_path / f"{AWKWARD}.json")
    options = ["--seed", "0", "--range", "inf", "--fixed-cost", "0", "--depot", "-1,2", "--time-limit", "7.5"]
    options += ["--preset", "thesis-vns", "--no-share", "--skip-unreachable", "--iterations", "9"]
    words = launched(
        script(instance, *options, "--out", AWKWARD, "--launcher", "record", scheduler=scheduler)
    )
    assert words[:2] == ["run", str(instance)]
    asked = run.command.make_context("run", [str(instance), *options, "--out", str(tmp_path / AWKWARD)])
    assert run.command.make_context("run", words[1:]).params == asked.params
    assert not Path("hit").exists()


def test_the_files_and_flags_of_the_newer_rules_reach_run(install, tmp_path):
    Path("orders.csv").write_text("id,x,y,load a,load b,demand mon,demand tue\nshop,30,0,1,2,5,6\n")
    Path("sites.csv").write_text("id,x,y,cost\nyard,25,0,10\n")
    Path("vans.csv").write_text("id,capacity,range\nsmall,10,50\nlarge,20,40\n")
    Path("days.csv").write_text("id,weight\nmon,3\ntue,1\n")
    options = ["--depot", "0,0", "--candidates", "sites.csv", "--vehicles", "vans.csv", "--days", "days.csv"]
    options += ["--ignore-column", "load a", "--ignore-column", "load b", "--reserve", "0.1"]
    options += ["--budget", "50", "--max-stations", "1", "--horizon", "200", "--iterations", "9"]
    options += ["--out", str(tmp_path / "job")]
    words = launched(script("orders.csv", *options, "--launcher", "record"))
    asked = run.command.make_context("run", [str(tmp_path / "orders.csv"), *options])
    assert run.command.make_context("run", words[1:]).params == asked.params


def test_a_dry_run_leaves_nothing_behind():
    script()
    script("--out", "a/b/c")
    assert list(Path().iterdir()) == [Path("nodes")]


def test_slurm_directives():
    text = script(
        "--nodes", 2, "--ranks", 16, "--walltime", "1-2:00:00", "--partition", "long", "--account", "x"
    )
    wanted = ["--nodes=2", "--ntasks=16", "--time=26:00:00", "--partition=long", "--account=x", "--requeue"]
    assert {f"#SBATCH {option}" for option in [*wanted, "--signal=B:USR1@60"]} <= set(text.splitlines())


def test_pbs_spreads_uneven_ranks_over_its_nodes():
    lines = script("--nodes", 3, "--ranks", 8, "--queue", "long", scheduler="pbs").splitlines()
    wanted = ["-l select=2:ncpus=3:mpiprocs=3+1:ncpus=2:mpiprocs=2", "-l place=scatter", "-q long", "-r y"]
    assert {f"#PBS {option}" for option in wanted} <= set(lines[: lines.index("set -e")])


@pytest.mark.parametrize(("walltime", "limit"), [("0:01:00", 30), ("1:00:00", 3420), ("100:00:00", 356400)])
def test_the_search_fits_the_walltime(walltime, limit):
    assert f"--time-limit {limit} " in script("--walltime", walltime)


def test_a_count_of_iterations_stays_repeatable():
    assert "--time-limit" not in script("--iterations", 100)


def test_flags_beat_the_configuration():
    Path("bsslrp.toml").write_text(
        '[submit]\nscheduler = "pbs"\nranks = 4\nwalltime = 02:00:00\nqueue = "q"\n'
        'setup = ["module load mpi"]\ndirectives = ["-m ae"]\n'
    )
    lines = invoke("submit", "--dry-run", "--ranks", 6).stdout.splitlines()
    wanted = ["-l select=1:ncpus=6:mpiprocs=6", "-l walltime=2:00:00", "-q q", "-m ae"]
    assert {"module load mpi", *(f"#PBS {option}" for option in wanted)} <= set(lines)


def test_faults_of_the_configuration_are_listed_together():
    Path("bsslrp.toml").write_text('[submit]\nnodes = "two"\nwaltime = "1:00:00"\n')
    with pytest.raises(InputError, match=r"(?s)nodes: expected a whole number.*did you mean 'walltime'"):
        script()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.json"], "missing.json: cannot be read"),
        (["--out", "a\n#SBATCH --qos=high"], "cannot hold a newline"),
        (["--out", "a\\b"], "backslash"),
        (["--out", "nodes"], "is a file"),
        (["--account", "a b"], "--account 'a b'"),
        (["--directive", "--mem=1G\nid"], "one line"),
        (["--nodes", 4, "--ranks", 2], "too few"),
        (["--time-limit", 0], "time limit"),
        (["--stations", "nowhere"], "not a candidate"),
        (["--start", "missing.json"], "missing.json"),
        (["--resume"], "needs --out"),
        (["--bench", "table.csv", "--osm", "map.pbf"], "--osm cannot go with --bench"),
        (["--seeds", 2], "only with --bench"),
        (["--bench", "table.csv", "--range", 5], "--range cannot go with --bench"),
    ],
)
def test_bad_input_is_refused_before_queueing(words, message):
    with pytest.raises(InputError, match=message):
        script(*words)


def test_an_impossible_instance_is_not_queued():
    with pytest.raises(InfeasibleError):
        script("--range", 0.001)


@pytest.mark.parametrize("text", ["90", "1:30", "1:60:00", "0:00:00", "1h", ""])
def test_an_ambiguous_walltime_is_refused(text):
    with pytest.raises(InputError, match="--walltime"):
        parse_walltime(text)


def test_a_folder_takes_one_job(install):
    assert "qdel 17.server" in invoke("submit", "--scheduler", "pbs", "--out", "job").stdout
    with pytest.raises(InputError, match="already submitted"):
        invoke("submit", "--scheduler", "pbs", "--out", "job")


def test_a_refusal_is_quoted_and_loses_nothing(install):
    install("qsub", "echo 'qsub: Unknown queue' >&2; exit 170")
    Path("job").mkdir()
    Path("job/solution.json").write_text("{}")
    with pytest.raises(InputError, match="qsub: Unknown queue"):
        invoke("submit", "--scheduler", "pbs", "--out", "job", "--overwrite")
    assert list(Path("job").iterdir()) == [Path("job/solution.json")]


def test_waiting_ends_with_the_status_and_the_log_of_the_job(install):
    install("qsub", '[[ $1$2 == -Wblock=true ]] && echo 17.server && exec bash "$3"')
    result = invoke("submit", "--scheduler", "pbs", "--wait", "--setup", "echo no such module; exit 7")
    assert result.return_value == 7
    assert "no such module" in result.stderr


def test_only_a_requeued_job_resumes(install):
    Path("job").mkdir()
    Path("job/run.h5").touch()
    os.utime("job/run.h5", (0, 0))
    invoke("submit", "--scheduler", "pbs", "--out", "job", "--overwrite", "--launcher", "record")
    text = Path("job/job.sh").read_text()
    assert launched(text)[-1] == "--overwrite"
    os.utime("job/job.sh", (1, 1))
    Path("job/run.h5").touch()
    words = launched(text)
    assert words[-1] == "--resume" and "--overwrite" not in words


def test_a_pbs_script_runs_on_its_node_file_and_resumes(install):
    invoke("submit", "--scheduler", "pbs", "--ranks", 2, "--iterations", 1000, "--out", "job")
    for resumes in (0, 1):
        assert subprocess.run(["bash", "job/job.sh"]).returncode == 0, Path("job/job.log").read_text()
        attributes = bsslrp.load_run("job").attributes
        assert (attributes["ranks"], attributes["resumes"]) == (2, resumes)


def test_a_pbs_script_warns_its_launcher_before_the_walltime(install):
    install("wait-for-usr1", "trap 'kill $!; exit 42' USR1; sleep 60 & wait")
    text = script("--walltime", "0:00:02", "--launcher", "wait-for-usr1", scheduler="pbs")
    assert subprocess.run(["bash", "-c", text]).returncode == 42


def test_an_array_grows_until_its_tasks_fit_the_walltime(install, monkeypatch):
    Path("table.csv").write_text(f"suite,name,path,seconds\ns,a,{EXAMPLE},1500\n")
    text = script(
        "--bench", "table.csv", "--seeds", 20, "--param", "rho=0.5", "--launcher", "record", scheduler="pbs"
    )
    assert "#PBS -J 1-10\n" in text  # two runs fit an hour
    monkeypatch.setenv("PBS_ARRAY_INDEX", "3")
    assert {("--part", "3/10"), ("--seeds", "20"), ("--param", "rho=0.5")} <= set(pairwise(launched(text)))


def test_a_single_task_is_no_array():
    Path("table.csv").write_text(f"suite,name,path,seconds\ns,a,{EXAMPLE},1\n")
    assert "#PBS -J" not in script("--bench", "table.csv", scheduler="pbs")


def test_a_table_with_a_missing_file_is_not_queued():
    Path("table.csv").write_text("suite,name,path,seconds\ns,a,missing.json,1\n")
    with pytest.raises(InputError, match=r"case s/a: missing\.json"):
        script("--bench", "table.csv")


def test_pbs_passes_the_environment_on_and_names_its_nodes_without_a_flag(install):
    install("mpirun", 'echo "$HYDRA_HOST_FILE $PRTE_MCA_prte_default_hostfile $*"')
    text = script("--launcher", "mpirun", scheduler="pbs")
    assert "#PBS -V\n" in text
    subprocess.run(["bash", "-c", text], check=True)
    (log,) = Path("runs").glob("*/job.log")
    assert log.read_text().startswith(f"{Path('nodes').absolute()} " * 2 + "-n 1 ")


def test_a_dry_run_warns_of_variables_that_beat_the_script(monkeypatch):
    monkeypatch.setenv("SBATCH_PARTITION", "other")
    assert "SBATCH_PARTITION will beat" in invoke("submit", "--scheduler", "slurm", "--dry-run").stderr
