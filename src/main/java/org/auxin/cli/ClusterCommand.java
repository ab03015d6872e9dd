package org.auxin.cli;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.auxin.config.Flag;
import org.auxin.input.source.Columns;
import org.auxin.ml.KMeansEstimator;
import org.auxin.ml.KMeansModel;
import org.auxin.report.TrainingReport;
import org.auxin.search.SearchFlags;
import org.auxin.spark.storage.Storage;
import org.auxin.table.parse.Wording;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin cluster}. */
@Command(
    name = "cluster",
    description = "Cluster the rows by k-means: the columns id, cluster and distance.",
    footer = "%nExample: auxin cluster --input vectors.parquet --output clusters.csv --k 1000")
final class ClusterCommand extends VectorCommand {
  private static final String CENTRES = "--centres";

  @Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      order = 1,
      description = "The vectors.")
  String input;

  @Option(
      names = "--output",
      required = true,
      paramLabel = "PATH",
      order = 2,
      description = "A .csv file, or else a Parquet folder.")
  String output;

  @Option(
      names = CENTRES,
      paramLabel = "PATH",
      order = 3,
      description = "Also write each cluster's size and centre, likewise.")
  @Nullable String centres;

  @Override
  public List<Flag<?>> flags() {
    return SearchFlags.CLUSTER;
  }

  @Override
  List<String> outputFlags() {
    return List.of("--output", CENTRES);
  }

  @Override
  void check() {
    super.check();
    withFlags(new KMeansEstimator()).validate();
  }

  @Override
  void run(SparkSession spark) throws IOException {
    Storage storage = new Storage(spark);
    requireApart(storage, output, centres, CENTRES);
    SearchOutput place = new SearchOutput(storage, output, overwrite);
    TableOutput centreTable = centres == null ? null : new TableOutput(storage, centres, overwrite);
    Dataset<Row> rows = vectors(spark, input, data.reading());
    KMeansModel model = withFlags(new KMeansEstimator()).setVerbose(true).fit(rows);
    String summary =
        String.format(
            Locale.ROOT,
            "Found %s, whose rows lie at a mean %s distance of %.5g from their centres.",
            Wording.count(model.numClusters(), "cluster"),
            value(SearchFlags.CLUSTER_METRIC).equals("l2") ? "squared" : "cosine",
            model.meanDistance());
    String id = List.of(rows.columns()).contains(Columns.ID) ? Columns.ID : Columns.POSITION;
    place.write(
        model
            .transform(rows)
            .select(
                functions.col(id).as(Columns.ID),
                functions.col("cluster"),
                functions.col("distance")),
        Objects.requireNonNull(model.toFiles().get(TrainingReport.FILE)),
        summary,
        out(),
        Columns.ID);
    if (centreTable != null) {
      centreTable.write(
          centreTable.isCsv() ? inColumns(model.centres(), model.numFeatures()) : model.centres(),
          "cluster");
      out().println("Wrote " + centres + ".");
    }
  }

  /** The centres with a column for each value, as a CSV file needs them. */
  private static Dataset<Row> inColumns(Dataset<Row> centres, int width) {
    return centres.select(
        Stream.concat(
                Stream.of(functions.col("cluster"), functions.col("size")),
                IntStream.range(0, width)
                    .mapToObj(i -> functions.col("centre").getItem(i).as("c" + i)))
            .toArray(Column[]::new));
  }
}
