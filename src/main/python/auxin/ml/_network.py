"""Neural networks for tables, vectors, images and text."""

from collections.abc import Sequence
from typing import Any, TypeVar

from pyspark.ml.linalg import Vector
from pyspark.sql import DataFrame

from auxin import _params
from auxin._calls import needs_classic, plain_mistakes, run
from auxin._jar import java_class
from auxin.ml._stage import AuxinEstimator, AuxinModel


class NetworkModel(AuxinModel):
    """What trained network classifiers and regressors share."""

    def _for_one(self, method: str, features: Vector) -> Any:
        needs_classic(f"A model's {method}", "Use transform.")
        with plain_mistakes():
            return self._call_java(method, features)


M = TypeVar("M", bound=NetworkModel)


class NetworkEstimator(AuxinEstimator[M]):
    """What the network classifier and regressor share.

    They learn from ``featuresCol``, or else from the plain columns, as those come: numbers, text,
    dates and gaps. ``validationIndicatorCol`` marks rows on which to choose the best round.
    """


class NetworkClassificationModel(_params.NetworkClassificationModelParams, NetworkModel):
    """A trained :class:`NetworkClassifier`. Its vectors have an entry for each of its labels."""

    @property
    def labels(self) -> list[str]:
        """The classes as text, sorted by value if all are numbers."""
        return list(self._ask("labels"))

    @property
    def numClasses(self) -> int:
        """The number of labels."""
        return int(self._ask("numClasses"))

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
    """Trains a network to predict a number.

    >>> model = NetworkRegressor(labelCol="price").fit(houses)
    """

    _model = NetworkRegressionModel


class NetworkMerger:
    """Combines trained networks of one architecture into one."""

    @staticmethod
    def merge(method: str, models: Sequence[M], samples: Sequence[DataFrame]) -> M:
        """Merges the models in equal shares, by ``gram``, ``activations``, ``weights`` or
        ``average``. The samples need no labels: one DataFrame for all models, or one for each.
        """
        needs_classic("NetworkMerger", "Use the command auxin merge.")
        merger = java_class("org.auxin.ml.NetworkMerger")._java_lang_class
        merged = run(
            merger,
            "merge",
            method,
            [model._to_java() for model in models],
            [sample._jdf for sample in samples],
            verbose=True,
        )
        model: M = type(models[0])._from_java(merged)
        return model
