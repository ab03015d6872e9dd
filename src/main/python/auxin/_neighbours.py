"""The two everyday searches, as functions from DataFrames to a DataFrame."""

from collections.abc import Callable
from pathlib import Path

from auxin._calls import tell
from auxin._declared import Columns
from auxin._frames import Frame
from auxin.ml import Deduplicator, KnnJoin, SearchResult
from auxin.ml._reader import Location
from auxin.ml._search import Base


def knn(
    base: Base,
    queries: "Frame | None" = None,
    *,
    k: int | None = None,
    metric: str | None = None,
    recall: float | None = None,
    featuresCol: str | None = None,
    idCol: str | None = None,
    queryIdCol: str | None = None,
    text: Columns | None = None,
    queryText: Columns | None = None,
    within: float | None = None,
    same: str | None = None,
    different: str | None = None,
    exclude: "Frame | None" = None,
    carry: Columns | None = None,
    seed: int | None = None,
    verbose: bool = True,
    report: Location | None = None,
) -> Frame:
    """Each query's ``k`` nearest rows of the base, as ``query, rank, id, distance``.

    Without queries the base is joined to itself, and no row is its own neighbour. The base may be
    an index, or its folder. Each side's vectors are in ``features``, or in its only column that
    has any. ``queryIdCol`` names the queries' key, where it is not the base's ``idCol``.
    A pandas frame without that column is named by its index, and gets a pandas frame back.

    ``text`` compares columns of text in place of vectors. A query gets only rows that have its
    value of ``same``, another value of ``different``, lie ``within`` a distance, and are not among
    the pairs ``query, id`` of ``exclude``. ``carry`` adds columns of both sides to the result.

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
        text=text,
        queryText=queryText,
        within=within,
        same=same,
        different=different,
        carry=carry,
        seed=seed,
        verbose=verbose,
    )
    return _rows(
        lambda: (
            search.selfJoin(base, exclude)
            if queries is None
            else search.join(base, queries, exclude)
        ),
        verbose,
        report,
    )


def dedup(
    rows: Frame,
    within: float,
    *,
    metric: str | None = None,
    recall: float | None = None,
    featuresCol: str | None = None,
    idCol: str | None = None,
    text: Columns | None = None,
    same: str | None = None,
    keepMax: str | None = None,
    keepMin: str | None = None,
    noChains: bool | None = None,
    against: "Base | None" = None,
    carry: Columns | None = None,
    seed: int | None = None,
    verbose: bool = True,
    report: Location | None = None,
) -> Frame:
    """Groups the rows that lie ``within`` a distance of each other, as ``id, group, keep``.

    ``keep`` is true for one row of each group. Under ``metric="cosine"``, 0.05 finds near copies.
    ``keepMax`` or ``keepMin`` picks that row by a column. Under ``noChains`` a row is dropped only
    if a kept one is within the distance. ``against`` has old rows, or their index, whose copies are
    all dropped. The vectors, ``text``, ``same``, ``carry`` and ``report`` are as in :func:`knn`.
    :class:`auxin.ml.Deduplicator` has the params, and its result the match of each dropped row.
    """
    search = Deduplicator(
        within=within,
        metric=metric,
        recall=recall,
        featuresCol=featuresCol,
        idCol=idCol,
        text=text,
        same=same,
        keepMax=keepMax,
        keepMin=keepMin,
        noChains=noChains,
        carry=carry,
        seed=seed,
        verbose=verbose,
    )
    return _rows(lambda: search.groups(rows, against), verbose, report)


def _rows(search: Callable[[], SearchResult], verbose: bool, report: Location | None) -> Frame:
    page = None if report is None else Path(report)
    if page is not None and (page.suffix != ".html" or not page.parent.is_dir()):
        raise ValueError(f"report cannot be {report}. Name a .html file in a local folder.")
    result = search()
    if page is not None:
        page.write_text(result.reportHtml(), encoding="utf-8")
    if verbose:
        tell(result.summary())
    return result.rows()
