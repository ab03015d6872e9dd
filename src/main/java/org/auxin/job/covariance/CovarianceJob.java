package org.auxin.job.covariance;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.attribute.Attribute;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructField;
import org.auxin.config.Arguments;
import org.auxin.config.CommonFlags;
import org.auxin.config.Settings;
import org.auxin.covariance.CovarianceFlags;
import org.auxin.covariance.CovarianceTrainer;
import org.auxin.covariance.GaussianGraph;
import org.auxin.covariance.RowMoments;
import org.auxin.error.UserException;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.job.FitContext;
import org.auxin.job.ModelInput;
import org.auxin.math.RandomStreams;
import org.auxin.model.format.StoredCovariance;
import org.auxin.model.format.StoredModel;
import org.auxin.report.Csv;
import org.auxin.report.Numbers;
import org.auxin.rounds.Block;
import org.auxin.rounds.HoldOut;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.runner.SparkFit;
import org.auxin.table.encode.TableLayout;
import org.jspecify.annotations.Nullable;

/** Fits a covariance model to the vectors in a column. */
public record CovarianceJob(Arguments arguments, String vectors, Progress progress) {
  /** Two dense matrices of this order fit in Spark's default limit on a job's results. */
  private static final int MAX_COLUMNS = 7500;

  /** The most that the sums, a block and a solver's matrices take for each pair of columns. */
  private static final int BYTES_PER_PAIR = 120;

  private static final int NAMES_SHOWN = 5;

  /** The partitions hold no rows. This ties a checkpoint to the data all the same. */
  private record Fingerprint(long fingerprint) implements Block {}

  /** All that defines the model, checked. */
  public Settings settings() {
    if (arguments.get(CommonFlags.ROUNDS) == 0) {
      throw new UserException(
          "--rounds cannot be 0, since each round solves for one penalty. Leave it out.");
    }
    String solver = arguments.get(CovarianceFlags.SOLVER);
    return arguments
        .given(List.of(CovarianceFlags.PENALTY, CommonFlags.ROUNDS))
        .over(FitContext.resolve(arguments, arguments.options(), CovarianceFlags.options(solver)))
        .with("solver", solver);
  }

  /** Fits the first rows, and judges penalties by the second or else by some of the first. */
  public StoredModel fit(Dataset<?> data, @Nullable Dataset<?> validation) {
    SparkSession spark = data.sparkSession();
    FitContext run = new FitContext(spark, arguments, progress);
    int partitions = run.partitions();
    SparkFit fit = run.newFit(settings(), partitions, run.runner(partitions, false));
    FeatureSource source = FeatureSource.unlabelled(data, vectors, "", progress);
    FeatureColumn features = source.form();
    Optional<TableLayout> table = features.spec().table();
    table.ifPresent(CovarianceJob::requireNumbers);
    int width = source.width(data);
    requireRoom(width);
    List<String> names = names(source.addTo(data).schema().apply(features.name()), table, width);
    JavaRDD<RowBlock> judges =
        validation == null
            ? null
            : new ModelInput(features.spec(), vectors, Settings.DEFAULTS, progress)
                .in(validation.schema())
                .read(validation, width);
    CovarianceTrainer.Sums sums =
        sums(source.read(data, width), judges, width, partitions, fit.settings());
    warnOfConstants(sums.all().factors(), names);
    names.stream()
        .filter(Csv::alters)
        .findFirst()
        .ifPresent(
            name ->
                progress.warn(
                    "In edges.csv a name such as '"
                        + name
                        + "' gets a leading apostrophe, so that no spreadsheet runs it as a formula. The model's edges() and model.json have the names as they are."));
    long fingerprint =
        RandomStreams.mix(sums.training().fingerprint(), sums.validation().fingerprint());
    JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    int threads = context.getConf().getInt("spark.task.cpus", 1);
    SparkFit.Result<GaussianGraph> result =
        fit.run(
            // Kryo cannot carry a record, so each task makes its own.
            scratch ->
                context
                    .parallelize(Collections.nCopies(partitions, fingerprint), partitions)
                    .<Block>map(Fingerprint::new),
            runner -> new CovarianceTrainer(runner, fit.settings(), sums, threads));
    return new StoredCovariance(result.model(), names)
        .store(arguments.get(CommonFlags.SEED), fit.settings(), features.spec(), result.metrics());
  }

  private CovarianceTrainer.Sums sums(
      JavaRDD<RowBlock> data,
      @Nullable JavaRDD<RowBlock> validation,
      int width,
      int tasks,
      Settings settings) {
    boolean holdsOut = validation == null && arguments.get(CovarianceFlags.PENALTY) == 0;
    double share = holdsOut ? settings.get(CovarianceFlags.HOLD_OUT) : 0;
    MomentSums.Split split = sum(data, width, share, tasks);
    RowMoments all =
        holdsOut ? new RowMoments(width).add(split.training()).add(split.held()) : split.training();
    if (!varies(all)) {
      throw UserException.of(
          "No column varies over the %,d row%s, so there are no correlations. Give more rows.",
          all.count(), all.count() == 1 ? "" : "s");
    }
    RowMoments held =
        validation == null ? split.held() : sum(validation, width, 0, tasks).training();
    if (arguments.get(CovarianceFlags.PENALTY) == 0
        && (held.count() < 2 || !varies(split.training()))) {
      throw UserException.of(
          "There are too few rows to choose a penalty: %,d to fit and %,d to judge by. Give"
              + " --penalty.",
          split.training().count(), held.count());
    }
    return new CovarianceTrainer.Sums(all, split.training(), held);
  }

  private MomentSums.Split sum(JavaRDD<RowBlock> data, int width, double share, int tasks) {
    return MomentSums.of(data, width, HoldOut.of(share, arguments.get(CommonFlags.SEED)), tasks);
  }

  private static boolean varies(RowMoments moments) {
    return moments.count() > 1 && Arrays.stream(moments.factors()).anyMatch(factor -> factor > 0);
  }

  private static void requireNumbers(TableLayout table) {
    List<String> others = table.columnsOtherThanNumbers();
    if (!others.isEmpty()) {
      throw UserException.of(
          "Column '%s' does not hold plain numbers, as a correlation needs. Leave it out with --set"
              + " input.ignore=NAME, or name the rows by it with --id.",
          others.get(0));
    }
    if (!table.columnsWithGaps().isEmpty()) {
      throw UserException.of(
          "Column '%s' has gaps, whose flags would count as a column of their own. Use --set"
              + " input.missing=mean, or drop their rows.",
          table.columnsWithGaps().get(0));
    }
  }

  private static void requireRoom(int width) {
    if (width > MAX_COLUMNS) {
      throw UserException.of(
          "The rows have %,d columns, and a covariance model takes at most %,d. Keep those that"
              + " matter, such as the ones that vary most.",
          width, MAX_COLUMNS);
    }
    long needed = (long) BYTES_PER_PAIR * width * width;
    if (needed > Runtime.getRuntime().maxMemory()) {
      throw UserException.of(
          "The matrices of %,d columns need about %s, and the driver has %s. Give the driver and"
              + " each executor that much memory, or keep fewer columns.",
          width,
          Numbers.bytes((double) needed),
          Numbers.bytes((double) Runtime.getRuntime().maxMemory()));
    }
  }

  private void warnOfConstants(double[] factors, List<String> names) {
    List<String> constant =
        IntStream.range(0, factors.length)
            .filter(i -> factors[i] == 0)
            .mapToObj(names::get)
            .toList();
    if (!constant.isEmpty()) {
      progress.warn(
          "Constant columns get no edges and add nothing to a distance: "
              + constant.stream().limit(NAMES_SHOWN).collect(Collectors.joining("', '", "'", "'"))
              + (constant.size() > NAMES_SHOWN
                  ? " and " + (constant.size() - NAMES_SHOWN) + " more."
                  : "."));
    }
  }

  /** A table's names, or those that VectorAssembler recorded, or else the places from 0. */
  private static List<String> names(StructField field, Optional<TableLayout> table, int width) {
    List<String> names = table.map(TableLayout::featureSources).orElse(List.of());
    if (table.isEmpty() && field.dataType().equals(SQLDataTypes.VectorType())) {
      scala.Option<Attribute[]> attributes = AttributeGroup.fromStructField(field).attributes();
      if (attributes.isDefined()) {
        names =
            Arrays.stream(attributes.get())
                .filter(attribute -> attribute.name().isDefined())
                .map(attribute -> attribute.name().get())
                .toList();
      }
    }
    if (names.size() != width) {
      return IntStream.range(0, width).mapToObj(Integer::toString).toList();
    }
    // The values of a column of vectors share its name, and are numbered.
    List<String> distinct = new ArrayList<>();
    for (int i = 0; i < width; i++) {
      String name = names.get(i);
      int first = names.indexOf(name);
      distinct.add(first == names.lastIndexOf(name) ? name : name + "[" + (i - first) + "]");
    }
    return distinct;
  }
}
