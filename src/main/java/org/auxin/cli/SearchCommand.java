package org.auxin.cli;

import java.io.IOException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.hashing.train.HashFlags;
import org.auxin.spark.storage.Storage;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code auxin search}. */
@Command(
    name = "search",
    description = "Search by a hash model's codes: the columns query, rank, id and distance.",
    footer = {
      "%nRanks count from 1, and ties go to the lower id. Distances are bits, or in the model's"
          + " metric.",
      "%nExample: auxin search --model hash --base codes --queries query.fvecs --output found.csv"
    })
final class SearchCommand extends ModelCommand {
  @Option(
      names = "--base",
      required = true,
      paramLabel = "PATH",
      description = "The vectors to search, or the output of 'encode'.")
  String base;

  @Option(
      names = "--queries",
      required = true,
      paramLabel = "PATH",
      description = "The query vectors.")
  String queries;

  @Option(
      names = "--output",
      required = true,
      paramLabel = "PATH",
      description = "A .csv file, or else a Parquet folder.")
  String output;

  @Mixin RankingOptions ranking;
  @Mixin QueryOptions queryOptions;

  @Option(names = "--overwrite", description = "Replace an earlier output.")
  boolean overwrite;

  @Override
  void check() {
    super.check();
    ranking.check();
  }

  @Override
  void run(SparkSession spark) throws IOException {
    TableOutput results = new TableOutput(new Storage(spark), output, overwrite);
    HashFiles files = HashFiles.open(spark, model, data).showingIds();
    if (ranking.isHamming()
        && files.codes().model().whyNotHamming().isEmpty()
        && files.stored().settings().get(HashFlags.CODES.option()).equals("optimized")) {
      err()
          .println(
              "Warning: optimized codes are made for asymmetric ranking, and do badly under"
                  + " Hamming.");
    }
    Dataset<Row> found =
        files.search(ranking).join(files.base(base), files.queries(queries, queryOptions));
    if (ranking.isHamming() && ranking.rerank() == 0) {
      found = found.withColumn("distance", functions.col("distance").cast(DataTypes.IntegerType));
    }
    results.write(found, "query", "rank");
    out().println("Wrote " + output + ".");
  }
}
