package org.auxin.job.search;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Arguments;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.input.source.Columns;
import org.auxin.job.BatchOutputs;
import org.auxin.job.ModelInput;
import org.auxin.job.OutputColumn;
import org.auxin.math.Backend;
import org.auxin.model.format.Metrics;
import org.auxin.model.format.StoredClusters;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.History;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.TimeSpent;
import org.auxin.rounds.Traffic;
import org.auxin.search.BadRowException;
import org.auxin.search.Metric;
import org.auxin.search.SearchFlags;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.Clusters;
import org.auxin.spark.Failures;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.search.ClusterSearch;
import org.auxin.spark.search.SearchContext;
import org.auxin.spark.search.Vectors;

/** Fits a k-means, and gives rows their clusters. */
public record ClusterJob(Arguments arguments, String featuresCol, Progress progress) {
  private static final int STEPS = 10;
  private static final int BATCH_ROWS = 4096;
  private static final int BATCH_VALUES = 1 << 22;

  /** Checks the arguments, and returns all that they say of the model. */
  public Settings settings() {
    if (arguments.get(SearchFlags.CENTRES) == 0) {
      throw new UserException("The number of clusters is not set: --k takes it.");
    }
    for (Flag<?> flag :
        List.of(
            CommonFlags.PARTITIONS,
            CommonFlags.RUNNER,
            CommonFlags.CHECKPOINT,
            CommonFlags.DISCARD_CHECKPOINTS)) {
      if (!arguments.get(flag).equals(flag.unset())) {
        throw UserException.of(
            "%s does not apply to k-means, whose few steps run as stages on all cores. Leave it out.",
            flag.name());
      }
    }
    return arguments
        .options()
        .resolve(List.of())
        .with("k", arguments.get(SearchFlags.CENTRES))
        .with("metric", arguments.get(SearchFlags.METRIC))
        .with("rounds", steps())
        .with("seed", arguments.get(CommonFlags.SEED));
  }

  public StoredModel fit(Dataset<?> data) {
    Settings settings = settings();
    long seed = arguments.get(CommonFlags.SEED);
    long start = System.nanoTime();
    try (SearchContext job = SearchContext.start(data.sparkSession(), seed, progress)) {
      FeatureSource source = FeatureSource.unlabelled(data, featuresCol, Columns.ID, progress);
      int width = source.width(data);
      RowIds positions = new RowIds(data, null);
      Vectors rows =
          new Vectors(
              Blocks.of(positions.read(source, width)),
              width,
              Metric.of(arguments.get(SearchFlags.METRIC)),
              SearchSession.INPUT,
              positions.followOrder(source.form()));
      ClusterSearch.Found found =
          Failures.unwrapped(
              () -> new ClusterSearch(arguments.get(SearchFlags.CENTRES), steps(), job).fit(rows));
      History history =
          new History(
              (System.nanoTime() - start) / 1e9,
              0,
              Traffic.NONE,
              TimeSpent.NONE,
              found.rounds(),
              Map.of("rows", (double) Arrays.stream(found.clusters().sizes()).sum()));
      return StoredClusters.store(
          found.clusters(),
          found.error(),
          seed,
          settings,
          source.form().spec(),
          Metrics.of(
              history,
              Evaluation.NONE,
              Backend.get().description(),
              "stages",
              job.context().defaultParallelism()));
    }
  }

  /** The rows with more columns, which {@link OutputColumn#ofClusters} makes. */
  public static Dataset<Row> addTo(
      Dataset<?> data, StoredModel stored, ModelInput input, List<OutputColumn> columns) {
    StructType schema = OutputColumn.appended(data.schema(), columns);
    FeatureSource features = input.checked(data);
    Shared<Clusters> shared =
        Shared.of(data.sparkSession().sparkContext(), StoredClusters.open(stored));
    BatchOutputs.Source source = () -> opened(shared.get());
    return BatchOutputs.withFeatures(data, features)
        .mapPartitions(
            new BatchOutputs(source, features.form(), OutputColumn.wanted(columns)),
            Encoders.row(schema));
  }

  /** A model's centres, as {@code cluster, size, centre}. */
  public static Dataset<Row> centres(SparkSession spark, StoredModel stored) {
    Clusters clusters = StoredClusters.open(stored);
    Shared<Clusters> shared = Shared.of(spark.sparkContext(), clusters);
    JavaRDD<Row> rows =
        spark
            .range(clusters.count())
            .javaRDD()
            .map(
                number -> {
                  int centre = number.intValue();
                  return RowFactory.create(
                      centre,
                      shared.get().sizes()[centre],
                      shared.get().centroids().cells.slice(centre, 1).copy().data);
                });
    return spark.createDataFrame(
        rows,
        new StructType()
            .add("cluster", DataTypes.IntegerType, false)
            .add("size", DataTypes.LongType, false)
            .add("centre", DataTypes.createArrayType(DataTypes.FloatType, false), false));
  }

  private static BatchOutputs.Opened opened(Clusters clusters) {
    Function<VectorBlock, Clusters.Assignment> assigner = clusters.assigner();
    return new BatchOutputs.Opened(
        clusters.width(),
        Math.max(1, Math.min(BATCH_ROWS, BATCH_VALUES / clusters.width())),
        rows -> {
          RowBlock.Builder block = new RowBlock.Builder(clusters.width());
          rows.forEach(row -> block.add(0, row, 0));
          Clusters.Assignment found;
          try {
            found =
                assigner.apply(
                    VectorBlock.of(
                        block.build(),
                        IntStream.range(0, rows.size()).toArray(),
                        clusters.metric(),
                        SearchSession.INPUT));
          } catch (BadRowException bad) {
            throw bad.unnamed();
          }
          return IntStream.range(0, rows.size())
              .mapToObj(row -> new double[] {found.centres()[row], found.distances()[row]})
              .toArray(double[][]::new);
        });
  }

  private int steps() {
    return arguments.get(CommonFlags.ROUNDS) < 0 ? STEPS : arguments.get(CommonFlags.ROUNDS);
  }
}
