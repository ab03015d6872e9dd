package org.auxin.job.search;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.search.Metric;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.search.Search;
import org.auxin.spark.search.SearchContext;
import org.auxin.spark.search.SparseSides;
import org.auxin.spark.search.UsableRows;
import org.auxin.spark.search.Vectors;
import org.auxin.table.encode.ColumnKind;
import org.auxin.table.parse.Wording;

/**
 * Brings the sides of a search into the form that it compares. Texts get their weights, wide rows
 * of few non-zeros stay sparse, and rows that have nothing to compare are counted.
 */
final class ComparableSides {
  private ComparableSides() {}

  /** The vectors of a join. Empty texts and sets are left out, with a warning. */
  static List<Vectors> ofJoin(List<Side> sides, SearchSession session) {
    Vectors base = sides.get(0).vectors();
    suggestText(session);
    SearchContext job = session.job;
    if (!session.request.hasText() && base.metric() != Metric.JACCARD) {
      return mayBeSparse(sides.get(0))
          ? sparseIfFew(sides.stream().map(side -> side.vectors().cached(job)).toList())
          : sides.stream().map(Side::vectors).toList();
    }
    List<UsableRows> usable =
        sides.stream().map(side -> UsableRows.of(side.vectors().cached(job), job)).toList();
    for (UsableRows rows : usable) {
      if (rows.blank() > 0) {
        job.warn(
            "%s of %s %s %s, and %s left out.",
            Wording.count(rows.blank(), "row"),
            rows.rows().side(),
            rows.blank() == 1 ? "has" : "have",
            session.request.hasText() ? "no letters or digits" : "only zeros",
            rows.blank() == 1 ? "is" : "are");
      }
    }
    return converted(usable, sides.get(0), session);
  }

  /** The vectors of a search for duplicates, which stay cached with its result. */
  static List<UsableRows> ofDuplicates(List<Side> sides, SearchSession session) {
    suggestText(session);
    if (!mayBeSparse(sides.get(0)) && sides.get(0).vectors().metric() != Metric.JACCARD) {
      sides.forEach(side -> Search.requireRoom(side.vectors(), session.job));
    }
    List<UsableRows> usable =
        sides.stream()
            .map(side -> UsableRows.of(side.vectors().kept(session.job), session.job))
            .toList();
    List<Vectors> converted = converted(usable, sides.get(0), session);
    return IntStream.range(0, sides.size())
        .mapToObj(i -> usable.get(i).with(converted.get(i)))
        .toList();
  }

  private static List<Vectors> converted(
      List<UsableRows> sides, Side first, SearchSession session) {
    List<Vectors> rows = sides.stream().map(UsableRows::rows).toList();
    boolean text = session.request.hasText();
    if (first.vectors().metric() == Metric.JACCARD) {
      return rows.stream().map(text ? SparseSides::of : SparseSides::sets).toList();
    }
    if (text) {
      return session.job.phase(
          "read",
          () ->
              SparseSides.weighted(
                  rows, sides.stream().mapToLong(UsableRows::count).sum(), session.job));
    }
    return mayBeSparse(first) ? sparseIfFew(rows) : rows;
  }

  private static void suggestText(SearchSession session) {
    List<String> categories =
        session.spec.table().stream()
            .flatMap(table -> Arrays.stream(table.features))
            .filter(column -> column.kind() == ColumnKind.CATEGORY)
            .map(column -> column.name)
            .toList();
    if (!categories.isEmpty()) {
      session.job.note(
          "The values of %s are compared as categories, which are equal or not. To match names by their spelling, use --text instead.",
          Wording.quoted(categories));
    }
  }

  private static boolean mayBeSparse(Side side) {
    return side.source().form().form() == FeatureColumn.Form.VECTOR
        && SparseSides.isWide(side.vectors().width());
  }

  private static List<Vectors> sparseIfFew(List<Vectors> sides) {
    return sides.get(0).width() > SearchSession.MAX_WIDTH || SparseSides.areSparse(sides.get(0))
        ? sides.stream().map(SparseSides::of).toList()
        : sides;
  }
}
