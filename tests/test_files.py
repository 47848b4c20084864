"""Reading users' files, and never losing one to an output."""

import bz2
import gzip
import lzma
import os
from pathlib import Path

import pytest

import vplan
from vplan.files import check_writable, read_text, replacing


@pytest.mark.parametrize("packer", [gzip, lzma, bz2], ids=lambda packer: packer.__name__)
def test_compressed_files(packer):
    packed = packer.compress("é\r\n".encode() * 1000)
    Path("file").write_bytes(packed)
    assert read_text("file") == "é\n" * 1000
    with pytest.raises(vplan.TooLargeError):
        read_text("file", 2000)
    Path("file").write_bytes(packed[:-9])
    with pytest.raises(vplan.InputError, match="damaged or cut short"):
        read_text("file")


def test_a_file_over_the_limit_is_refused_unread(monkeypatch):
    monkeypatch.delattr("vplan.files._take")
    Path("huge").touch()
    os.truncate("huge", 2**32)
    with pytest.raises(vplan.TooLargeError, match="limit of 256 MiB"):
        read_text("huge")


@pytest.fixture
def comb(cli):
    assert cli("generate", "comb", 3, "-o", "p.pddl", "--domain-file", "d.pddl").exit_code == 0
    return {path: path.read_text() for path in Path().iterdir()}


@pytest.mark.parametrize(
    "output", ["p.pddl", "./d.pddl", "in/../p.pddl", "soft", "hard", "up/p.pddl"]
)
def test_an_output_may_not_be_an_input(cli, comb, output):
    os.mkdir("in")
    os.symlink("p.pddl", "soft")
    os.symlink(".", "up")
    os.link("d.pddl", "hard")
    for command in ("solve", "--plan-file"), ("encode", "--memory", 2, "-o"):
        result = cli(command[0], "d.pddl", "p.pddl", *command[1:], output)
        assert (result.exit_code, "would replace" in result.stderr) == (31, True)
    assert {path: path.read_text() for path in comb} == comb


def test_an_output_may_not_be_a_familys_domain(cli, comb):
    Path("family.py").write_text(
        "import vplan\nFAMILY = vplan.Family('d.pddl', lambda n: vplan.generate('comb', n)[1])"
    )
    for command, flag in ("solve", "--plan-file"), ("generate", "-o"):
        assert "would replace d.pddl" in cli(command, "family.py", 3, flag, "d.pddl").stderr
        assert cli(command, "family.py", 3, flag, "other").exit_code == 0


def test_two_outputs_may_not_be_one_file(cli):
    assert cli("generate", "comb", 3, "-o", "a", "--domain-file", "./a").exit_code == 31
    assert not os.listdir()


@pytest.mark.parametrize(
    "output", [".", "new/", "no/plan", "x" * 300, "loop", "dangling", "a\0", ""]
)
def test_an_output_that_cannot_be_written(output):
    os.symlink("loop", "loop")
    os.symlink("no/where", "dangling")
    with pytest.raises(vplan.InputError):
        check_writable(output)
    assert sorted(os.listdir()) == ["dangling", "loop"]


def test_a_failed_write_leaves_the_old_file():
    Path("x" * 255).write_text("old")
    with pytest.raises(vplan.InputError, match="No space"), replacing("x" * 255) as stream:
        stream.write("new")
        raise OSError(28, "No space left on device")
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


def test_a_dash_is_standard_output(cli):
    result = cli("solve", "comb", 3, "--plan-file", "-")
    assert result.stderr.startswith("Solved")
    assert cli("validate", "comb", 3, "-", input=result.stdout).exit_code == 0
    assert cli("generate", "comb", 3, "-o", "-").stdout == vplan.generate("comb", 3)[1]
    assert cli("solve", "comb", 3, "--plan-file", "-", "--json").exit_code == 2
    assert not os.listdir()
