package org.auxin.cli;

import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.source.ReadOptions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flag of the commands that read queries beside a base. */
final class QueryOptions {
  @Option(
      names = "--query-id",
      paramLabel = "COL",
      order = 80,
      description = "The column that names the queries. Default: as for the base, if they have it.")
  @Nullable String id;

  /** Refuses the flag where there are no queries for it to name. */
  void check(@Nullable String queries) {
    if (id != null && queries == null) {
      throw new UserException(
          "--query-id names a column of the queries. Add --queries, or use --id for the base.");
    }
  }

  /** The options for the queries at a path, given those for the base. */
  ReadOptions reading(SparkSession spark, String path, ReadOptions base) {
    return Inputs.forQueries(spark, path, base, id);
  }
}
