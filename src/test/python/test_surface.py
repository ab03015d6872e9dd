"""Every call that a release's Python package took is still taken.

Never write a release's list again. ``python test_surface.py FILE`` records the installed package.
"""

import inspect
import sys
from collections.abc import Iterator
from inspect import Parameter
from pathlib import Path

import auxin

RELEASES = Path(__file__).parents[1] / "resources/released"


def public_objects() -> Iterator[tuple[str, object]]:
    for module in (auxin, auxin.ml):
        for name in module.__all__:
            value = getattr(module, name)
            yield f"{module.__name__}.{name}", value
            if inspect.isclass(value):
                own = [kind for kind in value.__mro__ if kind.__module__.startswith("auxin")]
                for member in sorted({n for kind in own for n in vars(kind) if n[0] != "_"}):
                    yield f"{module.__name__}.{name}.{member}", getattr(value, member)


def parameters(value: object) -> list[Parameter]:
    is_function = inspect.isroutine(value) or inspect.isclass(value)
    found = inspect.signature(value).parameters.values() if is_function else []
    return [p for p in found if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]


def describe(name: str, value: object) -> str:
    """A line such as ``auxin.knn base queries= *k=``: * needs its name, and = may be left out."""
    words = [
        "*" * (p.kind is p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in parameters(value)
    ]
    return " ".join([name, *words])


def takes_every_call(value: object, released: list[str]) -> bool:
    now = parameters(value)
    positional = [word.rstrip("=") for word in released if word[0] != "*"]
    return (
        [p.name for p in now if p.kind is not p.KEYWORD_ONLY][: len(positional)] == positional
        and {word.strip("*=") for word in released} <= {p.name for p in now}
        and {p.name for p in now if p.default is p.empty}
        <= {word.lstrip("*") for word in released if word[-1] != "="}
    )


def test_no_released_name_or_parameter_is_lost() -> None:
    current = dict(public_objects())
    lines = [x for file in RELEASES.glob("*/python.txt") for x in file.read_text().splitlines()]
    assert any(line.startswith("auxin.knn base queries= *k=") for line in lines)
    lost = [
        [name, *released]
        for name, *released in map(str.split, lines)
        if name not in current or not takes_every_call(current[name], released)
    ]
    assert lost == []


def test_the_guard_sees_a_renamed_a_moved_and_a_newly_required_parameter() -> None:
    released = ["base", "queries=", "*k="]
    assert takes_every_call(lambda base, queries=0, more=0, *, k=0: 0, released)
    assert not takes_every_call(lambda base, queries=0, *, count=0: 0, released)
    assert not takes_every_call(lambda base, more=0, queries=0, *, k=0: 0, released)
    assert not takes_every_call(lambda base, queries=0, *, k: 0, released)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text("".join(describe(*pair) + "\n" for pair in public_objects()))
