"""The two everyday searches, as functions from DataFrames to a DataFrame."""

from collections.abc import Callable
from pathlib import Path

from pyspark.sql import DataFrame

from auxin._calls import tell
from auxin.ml import Deduplicator, KnnJoin, SearchResult
from auxin.ml._reader import Location
from auxin.ml._search import Base


def knn(
    base: Base,
    queries: DataFrame | None = None,
    *,
    k: int | None = None,
    metric: str | None = None,
    recall: float | None = None,
    featuresCol: str | None = None,
    idCol: str | None = None,
    queryIdCol: str | None = None,
    seed: int | None = None,
    verbose: bool = True,
    report: Location | None = None,
) -> DataFrame:
    """Each query's ``k`` nearest rows of the base, as ``query, rank, id, distance``.

    Without queries the base is joined to itself, and no row is its own neighbour. The base may be
    an index, or its folder. Each side's vectors are in ``features``, or in its only column that
    has any. ``queryIdCol`` names the queries' key, where it is not the base's ``idCol``.

    The params and their defaults are those of :class:`auxin.ml.KnnJoin`: 10 neighbours under
    ``l2``, at a recall of 0.95. ``report`` names a local file for a web page about the search.
    """
    search = KnnJoin(
        k=k,
        metric=metric,
        recall=recall,
        featuresCol=featuresCol,
        idCol=idCol,
        queryIdCol=queryIdCol,
        seed=seed,
        verbose=verbose,
    )
    return _rows(
        lambda: search.selfJoin(base) if queries is None else search.join(base, queries),
        verbose,
        report,
    )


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
    report: Location | None = None,
) -> DataFrame:
    """Groups the rows that lie ``within`` a distance of each other, as ``id, group, keep``.

    ``keep`` is true for one row of each group. Under ``metric="cosine"``, 0.05 finds near copies.
    The vectors and ``report`` are as in :func:`knn`; :class:`auxin.ml.Deduplicator` has the params.
    """
    search = Deduplicator(
        within=within,
        metric=metric,
        recall=recall,
        featuresCol=featuresCol,
        idCol=idCol,
        seed=seed,
        verbose=verbose,
    )
    return _rows(lambda: search.groups(rows), verbose, report)


def _rows(search: Callable[[], SearchResult], verbose: bool, report: Location | None) -> DataFrame:
    page = None if report is None else Path(report)
    if page is not None and (page.suffix != ".html" or not page.parent.is_dir()):
        raise ValueError(f"report cannot be {report}. Name a .html file in a local folder.")
    result = search()
    if page is not None:
        page.write_text(result.reportHtml(), encoding="utf-8")
    if verbose:
        tell(result.summary())
    return result.rows()
