package org.auxin.job.search;

import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.error.UserException;
import org.auxin.search.Metric;
import org.auxin.search.SearchFlags;
import org.auxin.spark.search.SearchContext;
import org.auxin.spark.search.UsableRows;
import org.auxin.spark.search.Vectors;
import org.auxin.table.parse.Wording;
import org.jspecify.annotations.Nullable;

/**
 * Groups the rows that lie within a distance of each other: {@code id, group, keep}, and any
 * columns that are carried.
 */
public record DedupJob(SearchRequest request) {
  /** Refuses what is wrong whatever the data. */
  public void check() {
    if (request.arguments().get(SearchFlags.WITHIN) < 0) {
      throw new UserException(
          "The distance of duplicates is not set: --within takes it. Give 0 for exact copies, or about 0.05 for near copies under the cosine.");
    }
    if (request.column(SearchFlags.KEEP_MAX).isPresent()
        && request.column(SearchFlags.KEEP_MIN).isPresent()) {
      throw new UserException(
          "--keep-max and --keep-min each choose the row to keep. Give one of them.");
    }
    request.chosenMetric();
    request.checkRadius(request.arguments().get(SearchFlags.WITHIN));
  }

  /** The groups of some rows, of which those that copy an old row are all dropped. */
  public SearchOutcome groups(Dataset<?> rows, @Nullable Dataset<?> old) {
    return run(
        rows,
        session -> {
          Side input = session.read(rows, SearchSession.INPUT, request.chosenMetric());
          Side corpus =
              old == null
                  ? null
                  : session.read(
                      old,
                      SearchSession.CORPUS,
                      input.vectors().metric(),
                      session.foundNoWidth ? 0 : input.vectors().width());
          List<UsableRows> usable =
              ComparableSides.ofDuplicates(
                  corpus == null ? List.of(input) : List.of(input, corpus), session);
          OldRows against =
              corpus == null || usable.get(1).count() == 0
                  ? null
                  : OldRows.of(
                      corpus,
                      usable
                          .get(1)
                          .rows()
                          .under(new Conditions(request, session.job).ofBase(corpus)));
          return groups(
              input, usable.get(0), against, corpus != null, session, UnaryOperator.identity());
        });
  }

  /** The same against the rows of an index, under its metric. */
  public SearchOutcome groups(Dataset<?> rows, OpenIndex index) {
    return index.reading(
        request.progress(),
        () ->
            run(
                rows,
                session -> {
                  Metric metric = request.metricOf(index);
                  if (metric == Metric.DOT) {
                    throw new UserException(
                        "The index was built for the metric dot, under which a row is not nearest to its copy. Give its rows instead, or build it for the cosine.");
                  }
                  if (index.manifest().codeBytes() > 0 && !index.manifest().reranks()) {
                    session.job.warn(
                        "The index holds only codes, so even an exact copy lies some way from its decoded row. Allow for that in --within, or build it with --rerank.");
                  }
                  session.spec = index.manifest().spec();
                  Side input =
                      session.read(rows, SearchSession.INPUT, metric, index.manifest().width());
                  return groups(
                      input,
                      UsableRows.of(input.vectors().kept(session.job), session.job),
                      index.manifest().statistics().totalRows() == 0 ? null : OldRows.of(index),
                      true,
                      session,
                      result -> index.detached(result, session.job));
                }));
  }

  private SearchOutcome run(Dataset<?> rows, Function<SearchSession, SearchOutcome> work) {
    check();
    return SearchSession.run(
        request,
        SearchFlags.DEDUP,
        rows.sparkSession(),
        session -> {
          session.keepsBlanks = true;
          return work.apply(session);
        });
  }

  private SearchOutcome groups(
      Side input,
      UsableRows usable,
      @Nullable OldRows old,
      boolean isBatch,
      SearchSession session,
      UnaryOperator<Dataset<Row>> detach) {
    SearchContext job = session.job;
    CarriedColumns.check(request, List.of(input));
    if (usable.count() + usable.blank() == 0) {
      if (!isBatch) {
        throw Vectors.noRows(input.name());
      }
      job.warn("The batch has no rows, so the result is empty.");
    }
    if (usable.blank() > 0) {
      input.vectors().requireDistinctIds(job);
      job.metrics().blankRows = usable.blank();
      job.warn(
          "Kept %s with nothing to compare: null, empty or all zeros. Each is a group of its own.",
          Wording.count(usable.blank(), "row"));
    }

    if (request.column(SearchFlags.TEXT).isEmpty() && usable.count() > 0) {
      LostDigits.warnOf(input.vectors(), session.spec, job);
    }
    UsableRows rows = usable.with(usable.rows().under(new Conditions(request, job).ofBase(input)));
    Duplicates duplicates = new Duplicates(input, rows, usable.count() == 0 ? null : old, session);
    Dataset<Row> groups = detach.apply(duplicates.groups());
    return SearchOutcome.ofGroups(
        groups,
        duplicates::matches,
        () -> new ThresholdSample(duplicates, session).evidence(),
        job);
  }
}
