"""Every command in the manual runs: cut short by default, and as written in the slow tier."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib

import pytest
import typer

import manual
from manual import PAGES, README, ROOT, page_id
from terminal import TOOLS, Terminal
from turborx.cli.commands import app
from user_files import provide_files

PROGRAMS = {"turborx", "dask", "python", "pytest", "pip", "cmake", "ctest"}
TOO_LONG = re.compile(
    r"turborx (hdl (test|synth|export (satellite|ofdm-im))|wordlength|reproduce|.*--arith \S*rtl)"
)
PLACEHOLDER = re.compile(r"\.\.\.|…|[\[<][A-Z-]|\b[A-Z][A-Z0-9_]+(\.\w+)?( |$)")
CROSS_TOOLS = ("aarch64-linux-gnu-g++", "qemu-aarch64")


COMMANDS = [command for page in PAGES for command in manual.commands(page)]


def resolve(words):
    """The command that these words name, and its arguments."""
    command, words = typer.main.get_command(app), words[1:]
    while words and words[0] in getattr(command, "commands", ()):
        command, words = command.commands[words[0]], words[1:]
    return command, words


def limits(command):
    words = command.words
    if words[1] == "exit":
        return ["--frames", "1", "--points", "2", "--passes", "1"]
    if words[1:3] == ["hdl", "export"]:
        return ["gamp"] if len(words) == 3 or words[3].startswith("-") else []
    if words[1] != "ber":
        return []
    is_scenario = any(word.endswith(".toml") for word in words[2:3])
    levels = [] if is_scenario or {"--ebn0", "--snr"} & {*words} else ["--ebn0", "6"]
    stops_at_errors = {"--frame-errors", "--max-frames"} & {*words}
    return [*levels, "--max-frames" if stops_at_errors else "--frames", "1"]


def assert_outputs_exist(command, folder):
    for name in command.values_of("--out", "--plot"):
        assert (folder / name).exists(), command.text


def products(command):
    """What a later command may need of it: files, build folders and a scheduler."""
    scenarios = [word for word in command.words[2:3] if word.endswith(".toml")]
    named = command.values_of("--out", "-B", "--host")
    return {*named, *(scenario.removesuffix("toml") for scenario in scenarios)}


def sequences(commands):
    """One page's commands, in order, in groups that need nothing from each other."""
    groups = []
    for command in dict.fromkeys(commands):
        needed = [g for g in groups if any(p in command.text for c in g for p in products(c))]
        joined = sorted([*(c for group in needed for c in group), command], key=commands.index)
        groups = [*(group for group in groups if group not in needed), joined]
    return groups


def distinct_sequences():
    """pip is left to the tests that make an environment for it."""
    found = {}
    for page in PAGES:
        for group in sequences([c for c in manual.commands(page) if c.program != "pip"]):
            found.setdefault(tuple(command.text for command in group), group)
    return list(found.values())


def sequence_id(sequence):
    first = re.sub(r"[^\w.]+", "-", sequence[0].text)[:70].strip("-")
    return f"{page_id(sequence[0].page)}:{first}"


def copy_repository(folder):
    listed = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True)
    for name in filter(None, listed.split("\0")):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)


def parse_only(command, folder):
    """A search's file is stood in for, since the commands after it read that."""
    parser, arguments = resolve(command.words)
    assert not hasattr(parser, "commands"), f"no such command: {command.text}"
    parser.make_context(command.text, arguments)
    if command.words[1] == "wordlength":
        (name,) = command.values_of("--out")
        shutil.copy(folder / "examples/satellite-0.3dB.toml", folder / name)


def run_cut_short(command, terminal, quick_cli):
    if command.text.startswith("dask worker"):
        terminal.start_dask(f"{command.text} --no-nanny --nthreads 1")
    elif command.program == "dask":
        terminal.start_dask(command.text)
    elif command.text == "turborx --version":  # It returns, where quick_cli expects an exit.
        terminal.run(command.text)
    elif command.program == "turborx" and TOO_LONG.match(command.text):
        parse_only(command, terminal.folder)
    elif command.program == "turborx":
        words = shlex.split(terminal.on_loopback(command.text))
        done = quick_cli(*words[1:], *limits(command))
        assert not done.returncode, f"{command.text}\n{done.stderr}"
        assert_outputs_exist(command, terminal.folder)


def run_as_written(command, terminal):
    if missing := [tool for tool in CROSS_TOOLS if tool in command.text and not shutil.which(tool)]:
        pytest.skip(f"{missing[0]} is not installed")
    if command.program == "dask":
        terminal.start_dask(command.text)
    elif command.program == "pytest":  # It fails if it selects nothing.
        terminal.run(f"{command.text} --collect-only -q")
    elif command.program in ("cmake", "ctest"):
        terminal.run(command.text, HOME=str(terminal.folder / "home"))
    else:
        terminal.run(command.text)
    assert_outputs_exist(command, terminal.folder)


def new_environment(venv):
    """The variables that put it in the place of the tests' own."""
    subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    system = [folder for folder in os.environ["PATH"].split(os.pathsep) if folder != TOOLS]
    return {"PATH": os.pathsep.join([str(venv / "bin"), *system]), "PYTHONPATH": ""}


def test_commands_are_found_in_blocks_and_sentences():
    text = """Run `python a.py
1`, as `turborx rx` and `--seed 1` do not.

   ```sh
   # Then:
   pip install . && turborx ber \\
     --json   # why
   ```

```python
print("`pytest -x`")
```
`.ci/run`"""
    found = [command.text for command in manual.commands(README, text)]
    assert found == ["python a.py 1", "pip install .", "turborx ber --json", ".ci/run"]


def test_a_command_stays_with_those_that_make_its_files():
    texts = ["a --out x.csv", "b", "c --out y.csv", "d y.csv x.csv"]
    groups = sequences([manual.Command(README, text) for text in texts])
    assert [[command.program for command in group] for group in groups] == [["b"], ["a", "c", "d"]]


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_a_page_has_no_command_that_these_tests_cannot_run(page):
    assert manual.languages(page.read_text()) <= {"sh", "python", "cpp", "toml", "text"}
    for command in manual.commands(page):
        assert command.program in PROGRAMS or command.program.startswith(".ci/"), command.text
        assert not PLACEHOLDER.search(command.text), command.text
        for path in re.findall(r"(?<!\S)(?:benchmarks|tests|\.ci)/[\w./]+", command.text):
            assert (ROOT / path).exists(), command.text
    for name in manual.command_names(page):
        assert not resolve(name.split())[1], name


def test_the_newcomers_install_covers_every_extra_that_the_manual_names():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    (included,) = re.findall(r"turborx\[(.*?)]", " ".join(project["optional-dependencies"]["dev"]))
    installs = " ".join(command.text for command in COMMANDS if command.program == "pip")
    named = ",".join(re.findall(r"\.\[(.*?)]", installs))
    assert set(named.split(",")) == {"dev", *included.split(",")}


@pytest.mark.parametrize(
    "page", dict.fromkeys(c.page for c in COMMANDS if c.program == "turborx"), ids=page_id
)
def test_cut_short(page, tmp_path, quick_cli):
    provide_files(page, tmp_path)
    with Terminal(tmp_path) as terminal:
        for command in manual.commands(page):
            run_cut_short(command, terminal, quick_cli)


@pytest.mark.slow
@pytest.mark.parametrize("sequence", distinct_sequences(), ids=sequence_id)
def test_as_written(sequence, tmp_path):
    copy_repository(tmp_path)
    provide_files(sequence[0].page, tmp_path)
    with Terminal(tmp_path) as terminal:
        for command in sequence:
            run_as_written(command, terminal)


@pytest.mark.slow
def test_a_newcomer_gets_a_plot_and_a_passing_testbench(tmp_path):
    clone, venv = tmp_path / "turborx", tmp_path / "venv"
    subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
    fresh = new_environment(venv)
    first_screen = (clone / "README.md").read_text().split("\n## ")[0]

    printed = {}
    for command in manual.commands(README, first_screen):
        text = command.text + " --collect-only -q" * (command.program == "pytest")
        printed[command.program, *command.words[1:2]] = Terminal(clone).run(text, **fresh)

    assert (clone / "ber.png").read_bytes().startswith(b"\x89PNG")
    assert "float" in printed["turborx", "ber"]
    assert "fixed" in printed["turborx", "ber"]
    assert "passed" in printed["turborx", "hdl"]


@pytest.mark.slow
def test_the_peers_install_and_are_timed(tmp_path):
    fresh, terminal = new_environment(tmp_path), Terminal(ROOT)
    (install,) = {c.text for c in COMMANDS if re.match(r"pip install \w", c.text)}
    terminal.run(install, **fresh)
    # Borrow this turborx, which saves compiling another.
    (packages,) = tmp_path.glob("lib/*/site-packages")
    borrowed = f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})"
    (packages / "borrowed.pth").write_text(borrowed)

    brief = "--turns 1 --fastest-only --sionna-frames 32"
    decoders = terminal.run(f"python benchmarks/speed decoders {brief}", **fresh)
    assert "ldpc, flooding" in decoders
    assert "Sionna" in decoders
    assert "Mbit/s" in terminal.run(f"python benchmarks/speed sionna {brief}", **fresh)
