"""The classes of ``org.auxin.ml``, under the same names and with the same params.

Estimators and models work in ``Pipeline`` and ``CrossValidator``. All work stays in the JVM, and
what is saved in one language loads in the other.
"""

from auxin.ml._cluster import KMeansEstimator, KMeansModel
from auxin.ml._covariance import CovarianceEstimator, CovarianceModel
from auxin.ml._graph import (
    GraphClassificationModel,
    GraphClassifier,
    GraphEstimator,
    GraphModel,
    GraphRegressionModel,
    GraphRegressor,
)
from auxin.ml._hash import HashEstimator, HashModel
from auxin.ml._network import (
    NetworkClassificationModel,
    NetworkClassifier,
    NetworkEstimator,
    NetworkMerger,
    NetworkMethodParams,
    NetworkModel,
    NetworkRegressionModel,
    NetworkRegressor,
    NetworkSplitter,
    NetworkTableParams,
)
from auxin.ml._reader import DataReader
from auxin.ml._results import Comparison, Evaluation, Plan
from auxin.ml._search import (
    Deduplicator,
    IndexBuilder,
    KnnJoin,
    SearchResult,
    VectorIndex,
    VectorSearch,
)
from auxin.ml._stage import AuxinEstimator, AuxinModel

__all__ = [
    "AuxinEstimator",
    "AuxinModel",
    "Comparison",
    "CovarianceEstimator",
    "CovarianceModel",
    "DataReader",
    "Deduplicator",
    "Evaluation",
    "GraphClassificationModel",
    "GraphClassifier",
    "GraphEstimator",
    "GraphModel",
    "GraphRegressionModel",
    "GraphRegressor",
    "HashEstimator",
    "HashModel",
    "IndexBuilder",
    "KMeansEstimator",
    "KMeansModel",
    "KnnJoin",
    "NetworkClassificationModel",
    "NetworkClassifier",
    "NetworkEstimator",
    "NetworkMerger",
    "NetworkMethodParams",
    "NetworkModel",
    "NetworkRegressionModel",
    "NetworkRegressor",
    "NetworkSplitter",
    "NetworkTableParams",
    "Plan",
    "SearchResult",
    "VectorIndex",
    "VectorSearch",
]
