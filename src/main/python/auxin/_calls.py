"""Calls into the JVM that show progress, can be interrupted, and raise ValueError for mistakes."""

import html
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pyspark.errors import IllegalArgumentException
from pyspark.sql import DataFrame, SparkSession, is_remote

from auxin._jar import jar_path, java_class

_CALL = "org.auxin.python.Call"
_LONGEST_PAUSE = 0.02


@contextmanager
def plain_mistakes() -> Iterator[None]:
    """Turns a user's mistake, however Spark has wrapped it, into a ValueError with its message."""
    try:
        yield
    except Exception as failure:
        plain = _remote_mistake(failure) if is_remote() else _mistake(failure)
        if plain is None:
            raise
        raise plain from None


def _mistake(failure: Exception) -> Exception | None:
    thrown = getattr(failure, "java_exception", None) or getattr(failure, "_origin", None)
    message = None if thrown is None else java_class(_CALL).mistake(thrown)
    return None if message is None else ValueError(message)


def _remote_mistake(failure: Exception) -> Exception | None:
    message = str(failure).split("\n\nJVM stacktrace:")[0]
    if "Unsupported" in message and "org.auxin.ml." in message:
        return RuntimeError(
            f"The Spark Connect server lacks Auxin's jar. Start it with spark.jars={jar_path()}"
        )
    return ValueError(message) if isinstance(failure, IllegalArgumentException) else None


def needs_classic(what: str, instead: str) -> None:
    """Refuses, in one line, what Spark Connect has no means to ask of its server."""
    if is_remote():
        raise NotImplementedError(
            f"{what} cannot work under Spark Connect, whose plug-ins can only fit, transform, "
            f"save and load. {instead}"
        )


def framed(page: str) -> str:
    """A report as a notebook shows it, with its styles kept apart from the notebook's."""
    return (
        f'<iframe title="Report" sandbox="allow-scripts" srcdoc="{html.escape(page)}" '
        'style="width: 100%; height: 40em; border: 0"></iframe>'
    )


def run(
    target: Any, method: str, *arguments: Any, verbose: bool, spark: SparkSession | None = None
) -> Any:
    """Calls a method that runs Spark jobs. An interrupt cancels it and them."""
    frames = [argument for argument in arguments if isinstance(argument, DataFrame)]
    spark = spark or (frames[0].sparkSession if frames else SparkSession.active())
    values = [a._jdf if isinstance(a, DataFrame) else a for a in arguments]
    with plain_mistakes():
        call = java_class(_CALL)(spark._jsparkSession, target, method, values)
        try:
            _follow(call, verbose)
        except BaseException:
            call.cancel()
            raise
        return call.result()


def tell(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def _follow(call: Any, verbose: bool) -> None:
    pause = _LONGEST_PAUSE / 16
    while True:
        done = call.isDone()
        while (line := call.nextLine()) is not None:
            if verbose or line.startswith("Warning: "):
                tell(line)
        if done:
            return
        time.sleep(pause)
        pause = min(_LONGEST_PAUSE, 2 * pause)
