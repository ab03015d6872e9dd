"""The two everyday searches, as functions from DataFrames to a DataFrame."""

from pyspark.ml.linalg import VectorUDT
from pyspark.sql import DataFrame
from pyspark.sql.types import ArrayType, NumericType

from auxin._calls import tell
from auxin.ml import Deduplicator, KnnJoin, SearchResult, VectorIndex


def knn(
    base: DataFrame | VectorIndex,
    queries: DataFrame | None = None,
    *,
    k: int | None = None,
    metric: str | None = None,
    recall: float | None = None,
    featuresCol: str | None = None,
    idCol: str | None = None,
    seed: int | None = None,
    verbose: bool = True,
) -> DataFrame:
    """Each query's ``k`` nearest rows of the base, as ``query, rank, id, distance``.

    Without queries the base is joined to itself, and no row is its own neighbour. The vectors are
    in ``features``, or in the only column that has any. The params and their defaults are those
    of :class:`auxin.ml.KnnJoin`: 10 neighbours under ``l2``, at a recall of 0.95.
    """
    rows = base if isinstance(base, DataFrame) else queries
    search = KnnJoin(
        k=k,
        metric=metric,
        recall=recall,
        featuresCol=featuresCol or _only_vectors(rows, verbose),
        idCol=idCol,
        seed=seed,
        verbose=verbose,
    )
    return _rows(search.selfJoin(base) if queries is None else search.join(base, queries), verbose)


def dedup(
    rows: DataFrame,
    within: float,
    *,
    metric: str | None = None,
    recall: float | None = None,
    featuresCol: str | None = None,
    idCol: str | None = None,
    seed: int | None = None,
    verbose: bool = True,
) -> DataFrame:
    """Groups the rows that lie ``within`` a distance of each other, as ``id, group, keep``.

    ``keep`` is true for one row of each group. Under ``metric="cosine"``, 0.05 finds near copies.
    The vectors are found as in :func:`knn`; see :class:`auxin.ml.Deduplicator` for the params.
    """
    search = Deduplicator(
        within=within,
        metric=metric,
        recall=recall,
        featuresCol=featuresCol or _only_vectors(rows, verbose),
        idCol=idCol,
        seed=seed,
        verbose=verbose,
    )
    return _rows(search.groups(rows), verbose)


def _only_vectors(rows: DataFrame | None, verbose: bool) -> str | None:
    if rows is None or "features" in rows.columns:
        return None
    names = [
        field.name
        for field in rows.schema
        if isinstance(kind := field.dataType, VectorUDT)
        or (isinstance(kind, ArrayType) and isinstance(kind.elementType, NumericType))
    ]
    if len(names) != 1:
        return None
    if verbose:
        tell(f"Taking the vectors from column {names[0]}.")
    return names[0]


def _rows(result: SearchResult, verbose: bool) -> DataFrame:
    if verbose:
        tell(result.summary())
    return result.rows()
