"""Graph networks, which label nodes from their features and their neighbours."""

import uuid
from typing import Any, TypeVar

from pyspark.sql import DataFrame, is_remote

from auxin import _params
from auxin._declared import DeclaredParams
from auxin._frames import Frame, as_frame, optional_frame
from auxin.ml._results import Evaluation, Plan
from auxin.ml._stage import AuxinEstimator, AuxinModel

S = TypeVar("S", bound="_HasEdges")


class _HasEdges(DeclaredParams):
    _edges: DataFrame | None = None

    def setEdges(self: S, edges: Frame) -> S:
        """Sets the edges, as a Pipeline needs it. They are never saved."""
        edges = as_frame(edges, "The edges")
        if is_remote():
            # Params alone reach the server, so the edges go by a name.
            name = f"auxin_edges_{uuid.uuid4().hex}"
            edges.createTempView(name)
            return self._set(edgesTable=name)
        self._edges = edges
        return self

    def _with_edges(self, stage: Any) -> Any:
        return stage if self._edges is None else stage.setEdges(self._edges._jdf)

    def _taking(self: S, second: Any) -> tuple[S, Any]:
        """The stage to use and its params, given a second argument that is edges or params."""
        if second is not None and not isinstance(second, dict | list | tuple):
            return self.copy().setEdges(second), None
        return self, second


class GraphModel(_HasEdges, AuxinModel):
    """A trained graph network, for its graph or any other with the same features."""

    def transform(self, dataset: Frame, params: Any = None) -> Frame:
        """Adds predictions to the nodes. The second argument may be the edges."""
        model, params = self._taking(params)
        return AuxinModel.transform(model, dataset, params)

    def evaluate(self, nodes: Frame, edges: "Frame | None" = None, split: str = "") -> Evaluation:
        """The quality on the nodes of a ``split``, or on ``all``. By default they are the test
        nodes if any are marked, and the edges are the model's.
        """
        return self._evaluate(nodes, optional_frame(edges, "The edges"), split)

    def _to_java(self) -> Any:
        return self._with_edges(super()._to_java())


M = TypeVar("M", bound=GraphModel)


class GraphEstimator(_HasEdges, AuxinEstimator[M]):
    """Trains a graph network on nodes, of which some have a label, and on their edges."""

    def fit(self, dataset: Frame, params: Any = None) -> Any:
        """Trains on the nodes. The second argument may be the edges, which the model then keeps."""
        estimator, params = self._taking(params)
        return AuxinEstimator.fit(estimator, dataset, params)

    def plan(self, nodes: Frame, edges: Frame) -> Plan:
        """Predicts a round's time on more workers, from a few rounds on the whole graph."""
        return self._plan(nodes, as_frame(edges, "The edges"))

    def _to_java(self) -> Any:
        return self._with_edges(super()._to_java())


class GraphClassificationModel(_params.GraphClassificationModelParams, GraphModel):
    """A trained :class:`GraphClassifier`."""

    @property
    def labels(self) -> list[str]:
        """The classes as text, sorted by value if all are numbers."""
        return list(self._ask("labels"))


class GraphRegressionModel(_params.GraphRegressionModelParams, GraphModel):
    """A trained :class:`GraphRegressor`."""


class GraphClassifier(_params.GraphClassifierParams, GraphEstimator[GraphClassificationModel]):
    """Trains a graph network to classify nodes.

    >>> model = GraphClassifier().fit(nodes, edges)
    >>> model.transform(nodes).select("id", "prediction").show()
    """

    _model = GraphClassificationModel


class GraphRegressor(_params.GraphRegressorParams, GraphEstimator[GraphRegressionModel]):
    """Trains a graph network to predict a number for each node."""

    _model = GraphRegressionModel
