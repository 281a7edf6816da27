import re
from pathlib import Path

import pytest
from django.core.management import get_commands

import portal
from portal.cli import main


@pytest.mark.parametrize("arguments", ["--version", "version", "calculate --version"])
def test_the_version_is_the_portals(arguments, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["manage.py", *arguments.split()])

    main()

    assert capsys.readouterr().out == f"{portal.__version__}\n"


def test_the_manual_lists_every_command():
    manual = (Path(__file__).parents[2] / "docs/commands.md").read_text()
    own = {name for name, app in get_commands().items() if app in ("portal", "rebates", "tariffs")}

    assert own - set(re.findall(r"`(\w+)", manual)) == set()
