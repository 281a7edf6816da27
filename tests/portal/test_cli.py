import pytest

import portal
from portal.cli import main


@pytest.mark.parametrize("arguments", ["--version", "version", "calculate --version"])
def test_the_version_is_the_portals(arguments, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["manage.py", *arguments.split()])

    main()

    assert capsys.readouterr().out == f"{portal.__version__}\n"
