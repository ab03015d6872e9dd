"""What all estimators and models share."""

import os
from typing import Any, TypeVar

from pyspark.ml.param import Param, Params
from pyspark.ml.util import JavaMLReadable, JavaMLWritable
from pyspark.ml.wrapper import JavaEstimator, JavaModel, JavaParams
from pyspark.sql import DataFrame, is_remote

from auxin._calls import framed, needs_classic, plain_mistakes, run
from auxin._declared import toListOfOptions
from auxin._frames import Frame, as_frame, extended
from auxin._jar import java_class
from auxin.ml._results import Evaluation, Plan
from auxin.ml._storage import Reader, Writer, java_name

E = TypeVar("E", bound="AuxinEstimator[Any]")
M = TypeVar("M", bound="AuxinModel")


class JavaBacked(JavaParams):
    """Params that live in Python. Each use makes a Java object of them, so none needs a session."""

    def __init__(self) -> None:
        super().__init__()
        # This is all that Spark Connect needs.
        self._java_obj = java_name(type(self))

    def validate(self) -> None:
        """Checks the params against each other, and raises a ValueError for a mistake."""
        needs_classic("validate", "A fit checks the params first.")
        with plain_mistakes():
            self._to_java().validate()

    def clear(self, param: Param[Any]) -> None:
        """Returns a param to its default."""
        Params.clear(self, param)

    def _blank(self) -> Any:
        return java_class(java_name(type(self)))(self.uid)

    def _to_java(self) -> Any:
        stage = self._blank()
        for param, value in self._paramMap.items():
            stage.set(stage.getParam(param.name).w(value))
        return stage

    def _make_java_param_pair(self, param: Param[Any], value: Any) -> Any:
        return self._blank().getParam(param.name).w(param.typeConverter(value))

    def _transfer_params_to_java(self) -> None:
        """There is no lasting Java object to keep in step."""

    def _run(self, method: str, *arguments: Any) -> Any:
        return run(self._to_java(), method, *arguments, verbose=shows_progress(self))

    def _plan(self, rows: Frame, *more: Any) -> Plan:
        needs_classic("plan", "Use the command auxin plan.")
        return Plan(self._run("plan", as_frame(rows, "The rows"), *more))


def shows_progress(stage: Params) -> bool:
    return not stage.hasParam("verbose") or stage._paramMap.get(stage.getParam("verbose"), True)


class _Stored(JavaMLReadable[Any], JavaMLWritable):
    def write(self) -> Any:
        """A writer, whose ``overwrite()`` allows it to replace an earlier model."""
        with plain_mistakes():
            return Writer(super().write())

    @classmethod
    def read(cls) -> Any:
        """A reader of what Python, Java or the ``auxin`` command saved."""
        return Reader(cls)


class AuxinEstimator(JavaBacked, JavaEstimator[M], _Stored):
    """The base of all estimators. A fit shows its progress, and an interrupt cancels it."""

    _model: type[M]

    @classmethod
    def load(cls: type[E], path: str) -> E:
        """Loads a saved estimator."""
        return Reader(cls).load(path)

    def setOption(self: E, key: str, value: str | float | bool) -> E:
        """Adds one setting of a method, such as ``adam.rate``; ``auxin methods`` lists them."""
        return self._set(options=[*self.getOrDefault("options"), *toListOfOptions({key: value})])

    def _create_model(self, java_model: Any) -> M:
        return self._model(java_model)

    def _fit(self, dataset: Frame) -> M:
        rows = as_frame(dataset, "The rows to fit")
        if is_remote():
            with plain_mistakes():
                return super()._fit(rows)
        model = self._create_model(self._run("fit", rows))
        self._copyValues(model)
        return model


class AuxinModel(JavaModel, _Stored):
    """The base of all models. In a notebook a model shows its report."""

    @classmethod
    def load(cls: type[M], path: str) -> M:
        """Loads a model that Python, Java or ``auxin train`` saved."""
        return Reader(cls).load(path)

    def setOption(self: M, key: str, value: str | float | bool) -> M:
        """Says how to read a table's plain columns from now on, such as ``input.dates``."""
        pair = toListOfOptions({key: value})[0]
        if not is_remote():
            with plain_mistakes():
                self._to_java().setOption(*pair.split("=", 1))
        return self._set(options=[*self.getOrDefault("options"), pair])

    @property
    def numFeatures(self) -> int:
        """The length of a row's vector of features."""
        return int(self._ask("numFeatures"))

    def metricsJson(self) -> str:
        """The text of ``metrics.json``: times, bytes and the measures of each round."""
        return str(self._ask("metricsJson"))

    def settings(self) -> dict[str, str]:
        """Every setting that the model was trained with, defaults included."""
        return dict(self._ask("settings"))

    def divergence(self) -> str | None:
        """If training diverged: the round, the likely cause and the round of this model."""
        found = self._ask("divergence")
        return str(found.get()) if found.isPresent() else None

    def toFiles(self) -> dict[str, bytes]:
        """The files of the model's folder, by their names."""
        return {name: bytes(content) for name, content in self._ask("toFiles").items()}

    def to_onnx(
        self, path: str | os.PathLike[str], overwrite: bool = False, inputs: str = "auto"
    ) -> None:
        """Writes the model as an ONNX file on any Hadoop path, as ``auxin export`` does.

        With ``inputs="sparse"`` a model of sparse vectors takes indices and values. With
        ``inputs="columns"`` a model of a table takes its raw columns, each under its name.
        """
        self._ask("toOnnx", os.fspath(path), overwrite, inputs)

    def hasParam(self, paramName: str) -> bool:
        """Whether there is such a param. PySpark's own test would evaluate a property."""
        is_property = isinstance(getattr(type(self), paramName, None), property)
        return not is_property and super().hasParam(paramName)

    def _repr_html_(self) -> str | None:
        report = None if is_remote() else self._ask("toFiles").get("report.html")
        return None if report is None else framed(bytes(report).decode())

    def _transfer_params_to_java(self) -> None:
        # Java has the same defaults, and behaves differently where a param was set.
        model: Any = self._java_obj
        for param, value in self._paramMap.items():
            model.set(model.getParam(param.name).w(value))

    def _transform(self, dataset: Frame) -> Frame:
        return extended(dataset, "The rows to transform", self._transform_in_spark)

    def _transform_in_spark(self, rows: DataFrame) -> DataFrame:
        if is_remote():
            with plain_mistakes():
                result = super()._transform(rows)
                _ = result.schema  # This makes the server check the columns now.
                return result
        return self._frame("transform", rows)

    def _frame(self, method: str, rows: DataFrame, *more: Any) -> DataFrame:
        result = run(self._to_java(), method, rows, *more, verbose=shows_progress(self))
        return DataFrame(result, rows.sparkSession)

    def _evaluate(self, rows: Frame, *more: Any) -> Evaluation:
        needs_classic("A model's evaluate", "Use transform and one of Spark's evaluators.")
        rows = as_frame(rows, "The rows to evaluate")
        java = self._to_java()
        return Evaluation(run(java, "evaluate", rows, *more, verbose=shows_progress(self)))

    def _ask(self, method: str, *arguments: Any) -> Any:
        needs_classic(f"A model's {method}", "Save the model: its folder describes it.")
        with plain_mistakes():
            return getattr(self._java_obj, method)(*arguments)
