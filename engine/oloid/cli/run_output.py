"""What the commands that solve a model say about its numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from oloid.analysis.wording import listed

if TYPE_CHECKING:
    from oloid.analysis.results.result import Result


def print_redundancy(result: Result, where_named: str, indent: str = "") -> None:
    if result.diagnosis.planar_normal:
        print(f"{indent}as in any planar linkage, only loads out of its plane are indeterminate")
    elif count := len(result.diagnosis.indeterminate):
        print(f"{indent}{count} load components are indeterminate; {where_named} names them")


def print_measures(result: Result) -> None:
    measures = result.model.measures
    width = max(map(len, measures), default=0)
    for name, value in result.measures.items():
        unit = measures[name].unit
        shown = f"{value:.9g} {'' if unit == '1' else unit}".rstrip() if value == value else "no value"
        kinds = dict.fromkeys(note.kind for note in result.notes if name in note.measures and value == value)
        print(f"  {name:<{width}}  {shown}" + (f"  (see the note on {listed(kinds)})" if kinds else ""))


def print_notes(result: Result) -> None:
    """Those that have not been given as warnings."""
    for note in result.notes:
        if note.text not in result._notebook.said:
            print(f"Note: {note}")
