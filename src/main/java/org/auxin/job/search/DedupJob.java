package org.auxin.job.search;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.config.Arguments;
import org.auxin.error.UserException;
import org.auxin.search.SearchFlags;
import org.auxin.spark.search.DuplicateSearch;
import org.auxin.spark.search.Vectors;

/** Groups the rows that lie within a distance of each other: {@code id, group, keep}. */
public record DedupJob(SearchRequest request) {
  public void check() {
    if (request.arguments().get(SearchFlags.WITHIN) < 0) {
      throw new UserException(
          "The distance of duplicates is not set: --within takes it. Give 0 for exact copies, or about 0.05 for near copies under the cosine.");
    }
  }

  public SearchOutcome groups(Dataset<?> rows) {
    Arguments arguments = request.arguments();
    return SearchSession.run(
        request,
        SearchFlags.DEDUP,
        rows.sparkSession(),
        session -> {
          Vectors input = session.read(rows, SearchSession.INPUT, request.chosenMetric());
          DuplicateSearch search =
              new DuplicateSearch(
                  arguments.get(SearchFlags.WITHIN),
                  arguments.get(SearchFlags.RECALL),
                  session.job);
          Dataset<Row> groups = ResultFrames.groups(rows.sparkSession(), search.groups(input));
          IdNames ids = session.names(SearchSession.INPUT);
          return SearchOutcome.ofGroups(
              ids.restore(ids.restore(groups, "id"), "group"), session.job);
        });
  }
}
