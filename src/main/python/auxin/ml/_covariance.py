"""Sparse inverse covariance: direct dependencies among columns, and anomalies among rows."""

from pyspark.sql import DataFrame

from auxin import _params
from auxin._calls import needs_classic
from auxin.ml._stage import AuxinEstimator, AuxinModel


class CovarianceModel(_params.CovarianceModelParams, AuxinModel):
    """A sparse precision matrix. ``transform`` adds each row's Mahalanobis distance."""

    @property
    def fittedPenalty(self) -> float:
        """The penalty of the fit, whether it was given or chosen."""
        return float(self._ask("fittedPenalty"))

    def edges(self) -> DataFrame:
        """The entries on and above the diagonal, as ``a, b, precision, partialCorrelation``."""
        needs_classic("CovarianceModel.edges", "Save the model, and read its edges.csv.")
        edges: DataFrame = self._call_java("edges")
        return edges


class CovarianceEstimator(_params.CovarianceEstimatorParams, AuxinEstimator[CovarianceModel]):
    """Finds which columns depend directly on which.

    >>> model = CovarianceEstimator(penalty=0.3).fit(readings)
    >>> model.edges().where("a != b").show()
    """

    _model = CovarianceModel
