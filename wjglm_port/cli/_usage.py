"""Mend what Typer shows of flags, and what it says of a formula without quotes."""

import itertools
import os
import re
from pathlib import Path
from typing import Any

from typer.core import TyperCommand, TyperGroup

from wjglm_port._errors import WJGLMError
from wjglm_port._options import as_word
from wjglm_port.cli._shell import plain_messages, tell


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


class FormulaCommand(Command):
    """A subcommand whose arguments are FILE and FORMULA."""

    allow_extra_args = True

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = [word.partition("=")[0] for word in args]
        for option in (x.opts[0] for x in self.params if not getattr(x, "multiple", False)):
            if given.count(option) > 1:
                tell(f"Warning: {option} is given more than once, and only the last counts.")
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        if ctx.args:
            with plain_messages():
                words = [ctx.params["formula"], *ctx.args]
                raise WJGLMError(_why_extra(str(ctx.params["file"]), words))
        return super().invoke(ctx)


def _with_bare_flags(parameters: list[Any]) -> list[Any]:
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""  # or it is listed as if it took a value
    return parameters


def _why_extra(file: str, words: list[str]) -> str:
    """`words` are the formula as it arrived, and all that was left over."""
    for count in range(1, len(words)):
        path = " ".join([file, *words[:count]])
        if os.path.isfile(path) and not os.path.isfile(file):  # noqa: PTH113 (Path can raise)
            return f"The shell split the file's name. Put it in quotes: {as_word(path)}"
    # Outside quotes, ~ becomes the home folder, and * the names of all files.
    files = {path.name for path in Path.cwd().iterdir() if not path.name.startswith(".")}
    pieces = []
    for _, run in itertools.groupby(words, files.__contains__):
        own = ["~" if Path(word) == Path.home() else word for word in run]
        pieces += ["*"] if set(own) == files else own
    if "~" in pieces[0] and not re.search(r"[~+*:/^]", pieces[0][-1] + "".join(pieces[1:])):
        return (
            f"There are words left over after the formula: {' '.join(words[1:])}. An option takes "
            "one value: join levels with commas alone, and put a value with blanks in quotes."
        )
    text = " ".join(pieces)
    typed = text[1:-1] if text[:1] == text[-1:] == "'" else text  # Windows keeps single quotes.
    return f"The shell split the formula at its blanks. Put it in quotes: {as_word(typed)}"
