"""Run the command in this process."""

from typer.testing import CliRunner

from wjglm_port.cli import app


def wjglm(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
