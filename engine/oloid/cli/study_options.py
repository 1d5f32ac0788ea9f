"""Options that the commands of the design studies have in common."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from oloid.cli.shared import require_output
from oloid.errors import InputError

if TYPE_CHECKING:
    from oloid.model.model import Model

MeasureOption = Annotated[
    list[str] | None,
    typer.Option(
        "--measure",
        metavar="EXPR",
        help="A measure, an expression or NAME=EXPR; repeatable. By default, the model's measures.",
    ),
]
SeedOption = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same designs.")]
ResumeOption = Annotated[bool, typer.Option("--resume", help="Keep the rows in --out, and add the rest.")]
WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="Processes to use; by default one for each core.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this dask.distributed scheduler's workers.")
]
GridOption = Annotated[
    int | None, typer.Option(metavar="N", help="Try all positions of the drives too, in N steps.")
]
PlotOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw a .png, .svg or .pdf.")]


def parse_varied(given: list[str], form: str) -> dict[str, str]:
    varied = {}
    for item in given:
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals and value):
            raise InputError(f"--vary {item} does not name a parameter and its values", fix=f"write {form}")
        if name in varied:
            raise InputError(f"--vary names {name} twice", fix="give each parameter once")
        varied[name] = value
    return varied


def require_picture(path: Path | None, model: Model) -> None:
    if path is not None:
        from oloid.visual.plots.labels import require_suffix

        require_suffix(path)
        require_output(path, model)


def save_picture(figure: Any, path: Path) -> None:
    from oloid.visual.plots.figure_style import save_figure

    save_figure(figure, path)


def print_written(*paths: Path | None) -> None:
    if written := [str(path) for path in paths if path is not None]:
        print(f"Wrote {' and '.join(written)}")


@contextmanager
def resumable(out: Path | None) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        if out is not None and out.is_file():
            print(f"Stopped. The finished rows are in {out}; add --resume to continue.", file=sys.stderr)
        raise
