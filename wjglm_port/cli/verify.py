"""``wjglm verify`` and ``wjglm vectors``."""

from pathlib import Path
from typing import Annotated

import typer

from wjglm_port.cli._formats import Format, FormatOption, choose_format
from wjglm_port.cli._shell import (
    OutputOption,
    emit,
    plain_messages,
    protect,
)


def verify(
    claims: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="CLAIMS.toml", help="Claims files; by default the papers' and the peers'."
        ),
    ] = None,
    every_row: Annotated[
        bool, typer.Option("--all", help="Show every row, as csv and json always do.")
    ] = False,
    peers: Annotated[
        bool, typer.Option(help="Without files, also replay the answers of three R packages.")
    ] = True,
    output_format: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Recompute published numbers, and give each a verdict.

    Exits with 1 if a claim fails, and with 2 if a file cannot be used.

    Some data sets are downloaded on first use, or read from the folder named in WJGLM_DATA.
    """
    from wjglm_port.verify import report, verdicts
    from wjglm_port.verify.claims import files_read, published
    from wjglm_port.verify.peers.replay import replay
    from wjglm_port.verify.rows import Verdict

    with plain_messages():
        for path in claims or ():
            for file in files_read(path):
                protect(file, output)
        kind = choose_format(output, output_format)
        rows = [row for path in claims or published() for row in verdicts.verify(path)]
        if peers and not claims:
            rows += replay()
        match kind:
            case Format.CSV:
                emit(report.as_csv(rows), output)
            case Format.JSON:
                emit(report.as_json(rows), output)
            case Format.HTML:
                emit(report.as_html(rows, every_row), output)
            case Format.TEXT:
                emit(report.as_text(rows, every_row), output)
    if output:
        typer.echo(f"Wrote {output}. {report.conclusion(rows)}", err=True)
    if any(row.verdict == Verdict.FAILED for row in rows):
        raise typer.Exit(1)


def vectors(output: OutputOption = None) -> None:
    """Write inputs and every module's outputs as JSON, for testing another implementation."""
    from wjglm_port.verify.vectors import as_json

    with plain_messages():
        choose_format(output, offered=["json"])
        emit(as_json(), output)
