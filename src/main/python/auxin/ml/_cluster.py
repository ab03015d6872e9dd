"""k-means with up to a million centres."""

from pyspark.sql import DataFrame

from auxin import _params
from auxin._calls import needs_classic
from auxin.ml._stage import AuxinEstimator, AuxinModel


class KMeansModel(_params.KMeansModelParams, AuxinModel):
    """The centres of a k-means. ``transform`` adds each row's cluster and distance."""

    @property
    def numClusters(self) -> int:
        """The number of centres. It is below ``k`` only if too few vectors differ."""
        return int(self._ask("numClusters"))

    @property
    def meanDistance(self) -> float:
        """The mean distance of the fit's rows from their centres; under ``l2`` it is squared."""
        return float(self._ask("meanDistance"))

    def centres(self) -> DataFrame:
        """The columns ``cluster, size, centre``."""
        needs_classic("KMeansModel.centres", "Use the command auxin cluster with --centres.")
        centres: DataFrame = self._call_java("centres")
        return centres


class KMeansEstimator(_params.KMeansEstimatorParams, AuxinEstimator[KMeansModel]):
    """Clusters rows by k-means, as ``auxin cluster`` does.

    >>> model = KMeansEstimator(k=1000, metric="cosine").fit(items)
    >>> model.transform(items).groupBy("cluster").count().show()
    """

    _model = KMeansModel
