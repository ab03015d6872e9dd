"""The results of evaluating a model, comparing methods and planning a job."""

import json
import os
from typing import Any

from pyspark.sql import DataFrame, SparkSession

from auxin._calls import framed, plain_mistakes


class Evaluation(dict[str, Any]):
    """A model's measures by their names, as ``auxin evaluate --json`` prints them."""

    def __init__(self, java_result: Any) -> None:
        self._json, self._table = str(java_result.toJson()), str(java_result.toString())
        super().__init__(json.loads(self._json))

    def measures(self) -> dict[str, float]:
        """The measures of all the rows, such as ``accuracy``, ``auc`` or ``rmse``."""
        return {name: value for name, value in self.items() if name not in ("classes", "labels")}

    def classes(self) -> dict[str, dict[str, float]]:
        """For each of a classifier's classes, its ``rows``, ``precision`` and ``recall``."""
        return dict(self.get("classes", {}))

    def labels(self) -> dict[str, dict[str, float]]:
        """For a model of several labels, the measures of each; :meth:`measures` has the means."""
        return dict(self.get("labels", {}))

    def toJson(self) -> str:
        """The same as text."""
        return self._json

    def __str__(self) -> str:
        return self._table


class _Printed:
    def __init__(self, java_result: Any) -> None:
        self._java = java_result

    def __repr__(self) -> str:
        return str(self._java.toString())


class Plan(_Printed):
    """A job's predicted time on 1 to 1,024 workers. It prints as ``auxin plan`` does."""

    def bestWorkers(self) -> int:
        """The number of workers that is predicted to be fastest."""
        return int(self._java.bestWorkers())

    def seconds(self, workers: int) -> float:
        """The predicted time of a round, of an epoch for a network, or of a whole search."""
        with plain_mistakes():
            return float(self._java.seconds(workers))


class Comparison(_Printed):
    """The quality, time and bytes of several methods. It prints as ``auxin compare`` does."""

    def rows(self) -> DataFrame:
        """One row for each method, with the columns of ``comparison.csv``."""
        return DataFrame(self._java.rows(), SparkSession.active())

    def reportHtml(self) -> str:
        """A web page of the methods' curves, which a notebook shows by itself."""
        return str(self._java.reportHtml())

    def save(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Writes the folder of ``auxin compare``, on any Hadoop path."""
        with plain_mistakes():
            self._java.save(os.fspath(path), overwrite)

    def _repr_html_(self) -> str:
        return framed(self.reportHtml())
