import pytest

from sasw_tui.cli import main


@pytest.fixture
def call(capsys, tmp_path, monkeypatch):
    """The command in this process, which saves starting one."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        code, printed = main(list(map(str, arguments))), capsys.readouterr()
        assert code == status, printed.err
        return printed

    return run
