"""Neural networks for tables, vectors, images and text."""

import os
import re
from collections.abc import Sequence
from typing import Any, TypeVar

from pyspark.ml.linalg import Vector
from pyspark.sql import is_remote

from auxin import _params
from auxin._calls import needs_classic, plain_mistakes, run
from auxin._declared import Options, toListOfOptions
from auxin._frames import Frame, as_frame, extended, is_pandas, optional_frame
from auxin._jar import java_class
from auxin.ml._reader import Location
from auxin.ml._results import Comparison, Evaluation, Plan
from auxin.ml._stage import AuxinEstimator, AuxinModel


class NetworkModel(AuxinModel):
    """What trained network classifiers and regressors share."""

    @classmethod
    def fromOnnx(cls: type["M"], path: Location, options: Options = ()) -> "M":
        """Imports a network from an ONNX file on any Hadoop path, as ``auxin import`` does.

        ``options`` give what the file lacks: ``import.mean`` and ``import.std``, as in
        ``{"import.mean": "0.485,0.456,0.406"}``, ``import.image`` and ``import.classes``.
        """
        needs_classic("fromOnnx", "Use the command auxin import.")
        java = java_class(f"org.auxin.ml.{cls.__name__}")._java_lang_class
        arguments = [os.fspath(path), *toListOfOptions(options)]
        model: M = cls._from_java(run(java, "fromOnnx", *arguments, verbose=True))
        return model

    def transformOnPeers(self, data: Frame) -> Frame:
        """As ``transform``, for a split network: each worker computes only its own units."""
        needs_classic("transformOnPeers", "Use transform.")
        return extended(data, "The rows", lambda rows: self._frame("transformOnPeers", rows))

    def evaluate(self, rows: Frame) -> Evaluation:
        """The model's quality on rows that have its ``labelCol``."""
        return self._evaluate(rows)

    def _for_one(self, method: str, features: Vector) -> Any:
        needs_classic(f"A model's {method}", "Use transform.")
        with plain_mistakes():
            return self._call_java(method, features)


M = TypeVar("M", bound=NetworkModel)
E = TypeVar("E", bound="NetworkTableParams[Any]")


class NetworkTableParams(AuxinEstimator[M]):
    """The base of the estimators whose params say what a table's columns are."""

    def _told_of(self: E, rows: Any) -> E:
        """The estimator that takes a pandas frame's categories for such, even if numbers."""
        if not is_pandas(rows):
            return self
        named: set[str] = set()
        for value in self.extractParamMap().values():
            for text in value if isinstance(value, list) else [value]:
                named.update(re.split("[=,]", text) if isinstance(text, str) else [])
        chosen = self.getOrDefault("inputCols")
        coded = [
            str(name)
            for name, kind in rows.dtypes.items()
            if kind == "category" and kind.categories.dtype.kind in "iuf" and not kind.ordered
            if (str(name) in chosen if chosen else str(name) not in named)
        ]
        told = [*self.getOrDefault("categoricalCols"), *coded]
        return self.copy()._set(categoricalCols=list(dict.fromkeys(told))) if coded else self

    def _fit(self, dataset: Frame) -> M:
        return AuxinEstimator._fit(self._told_of(dataset), dataset)


class NetworkMethodParams(NetworkTableParams[M]):
    """The base of the estimators whose params choose a rule, an optimizer and a strategy."""


class NetworkEstimator(NetworkMethodParams[M]):
    """What the network classifier and regressor share.

    They learn from ``featuresCol``, or else from the plain columns, as those come: numbers, text,
    dates and gaps. ``validationIndicatorCol`` marks rows on which to choose the best round.
    """

    def compare(
        self, rows: Frame, validation: "Frame | None" = None, methods: Sequence[str] = ""
    ) -> Comparison:
        """Trains this network by several methods on one split: see :func:`auxin.compare`."""
        needs_classic("compare", "Use the command auxin compare.")
        listed = methods if isinstance(methods, str) else ",".join(methods)
        held = optional_frame(validation, "The validation rows")
        return Comparison(
            self._told_of(rows)._run("compare", as_frame(rows, "The rows"), held, listed)
        )

    def plan(self, rows: Frame, trialRows: int = 0, totalRows: int = 0) -> Plan:
        """Predicts an epoch's time on more workers, from trials on about ``trialRows`` rows.

        With ``totalRows`` the prediction is for so many rows like these.
        """
        return self._plan(rows, trialRows, totalRows)


class NetworkClassificationModel(_params.NetworkClassificationModelParams, NetworkModel):
    """A trained :class:`NetworkClassifier`. Its vectors have an entry for each of its labels."""

    @property
    def labels(self) -> list[str]:
        """The classes as text, sorted by value if all are numbers; an import keeps its order."""
        return list(self._ask("labels"))

    @property
    def numClasses(self) -> int:
        """The number of labels."""
        return int(self._ask("numClasses"))

    def getThreshold(self) -> float:
        """The threshold that was set, or else the one stored with the model; 0 if there is none."""
        if self.isSet("threshold") or is_remote():
            return super().getThreshold()
        return float(self.settings().get("threshold", 0))

    def predictProbability(self, features: Vector) -> Vector:
        """The probability of each class for one row."""
        probabilities: Vector = self._for_one("predictProbability", features)
        return probabilities


class NetworkRegressionModel(_params.NetworkRegressionModelParams, NetworkModel):
    """A trained :class:`NetworkRegressor`."""

    def predict(self, features: Vector) -> float:
        """The value for one row."""
        return float(self._for_one("predict", features))


class NetworkClassifier(
    _params.NetworkClassifierParams, NetworkEstimator[NetworkClassificationModel]
):
    """Trains a network to classify. Labels may be numbers, text or booleans.

    >>> model = NetworkClassifier(labelCol="churn").fit(customers)
    >>> model.transform(others).select("prediction", "probability").show()
    """

    _model = NetworkClassificationModel


class NetworkRegressor(_params.NetworkRegressorParams, NetworkEstimator[NetworkRegressionModel]):
    """Trains a network to predict numbers, or with ``task="reconstruct"`` its own input.

    >>> model = NetworkRegressor(labelCol="price").fit(houses)
    """

    _model = NetworkRegressionModel


class NetworkMerger:
    """Combines trained networks of one architecture into one."""

    @staticmethod
    def merge(method: str, models: Sequence[M], samples: Sequence[Frame] = ()) -> M:
        """Merges the models by ``gram``, ``activations``, ``weights`` or ``average``, and joins
        their categories, words and classes by name.

        Models that were fitted with ``keepGrams`` need no samples, and count by their rows. Others
        count equally, and need one DataFrame for all models or one for each, with no labels.
        """
        needs_classic("NetworkMerger", "Use the command auxin merge.")
        if not all(isinstance(model, NetworkModel) for model in models):
            raise ValueError(
                "The models must be trained networks. Open a folder first, as in"
                " NetworkClassificationModel.load(path)."
            )
        merger = java_class("org.auxin.ml.NetworkMerger")._java_lang_class
        merged = run(
            merger,
            "merge",
            method,
            [model._to_java() for model in models],
            [as_frame(sample, "A sample")._jdf for sample in samples],
            verbose=True,
        )
        model: M = type(models[0])._from_java(merged)
        return model


class NetworkSplitter:
    """Divides a network's units among workers, and prunes the weights between them.

    >>> parts = NetworkSplitter(4).setEpochs(5).split(model, rows)
    """

    def __init__(self, workers: int) -> None:
        needs_classic("NetworkSplitter", "Use the command auxin split.")
        with plain_mistakes():
            self._java = java_class("org.auxin.ml.NetworkSplitter")(workers)

    def setOption(self, key: str, value: str | float | bool) -> "NetworkSplitter":
        """Adds one setting, such as ``split.crossing``; ``auxin methods`` lists them."""
        return self._call("setOption", *toListOfOptions({key: value})[0].split("=", 1))

    def setLabelCol(self, value: str) -> "NetworkSplitter":
        """Sets the column of labels for fine-tuning."""
        return self._call("setLabelCol", value)

    def setEpochs(self, value: int) -> "NetworkSplitter":
        """Sets the passes of fine-tuning over the rows."""
        return self._call("setEpochs", value)

    def setLearningRate(self, value: float) -> "NetworkSplitter":
        """Sets the learning rate of fine-tuning."""
        return self._call("setLearningRate", float(value))

    def setPartitions(self, value: int) -> "NetworkSplitter":
        """Sets the partitions that fine-tune, which need not be as many as the workers."""
        return self._call("setPartitions", value)

    def setSeed(self, value: int) -> "NetworkSplitter":
        """Fixes every random choice."""
        return self._call("setSeed", value)

    def validate(self) -> None:
        """Raises a ValueError if the settings are wrong."""
        self._call("validate")

    def split(self, model: M, data: "Frame | None" = None) -> M:
        """Assigns and prunes, and fine-tunes what is left if labelled rows are given."""
        rows = [] if data is None else [as_frame(data, "The rows to fine-tune on")]
        split = run(self._java, "split", model._to_java(), *rows, verbose=True)
        result: M = type(model)._from_java(split)
        return result

    def _call(self, method: str, *arguments: object) -> "NetworkSplitter":
        with plain_mistakes():
            getattr(self._java, method)(*arguments)
        return self
