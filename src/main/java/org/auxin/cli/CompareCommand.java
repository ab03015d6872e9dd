package org.auxin.cli;

import java.io.IOException;
import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Arguments;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.job.ColumnName;
import org.auxin.job.compare.CompareJob;
import org.auxin.job.compare.ComparisonTable;
import org.auxin.job.network.NetworkJob;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code auxin compare}. */
@Command(
    name = "compare",
    description =
        "Train one network by several methods, and compare their quality, time and bytes.",
    footer =
        "%nExample: auxin compare --input t.csv --output out --methods adam,local-sgd+sgd+sgd.rate=0.1")
final class CompareCommand extends FitCommand {

  @Option(
      names = "--output",
      required = true,
      paramLabel = "DIR",
      order = -2,
      description = "The folder for the table, as CSV and JSON, and the report.")
  String output;

  @Option(
      names = "--methods",
      paramLabel = "LIST",
      order = 0,
      description =
          "Any names from 'auxin methods', between commas. A + joins names and KEY=VALUE settings"
              + " into one method. The flags below hold where a method says nothing else. Default: "
              + CompareJob.DEFAULT_METHODS
              + ".")
  @Nullable String methods;

  @Option(names = "--overwrite", order = 57, description = "Replace an earlier comparison.")
  boolean overwrite;

  @Mixin NetworkArguments network;

  @Override
  void check() {
    if (methods != null && methods.isEmpty()) {
      throw new UserException("--methods is empty. Write it as in adam,local-sgd+sgd.");
    }
    data.reading();
    job().check(validation != null);
  }

  @Override
  void run(SparkSession spark) throws IOException {
    Output folder = Output.folder(new Storage(spark), output, overwrite);
    LabelledRows rows = network.read(spark, this, network.targets(), data.reading());
    ComparisonTable comparison = job().run(rows.training(), rows.validation().orElse(null));
    comparison.print(out());
    folder.writeFiles(comparison.files(input));
    out().println("Report: " + reportIn(output));
  }

  private CompareJob job() {
    Arguments arguments = network.asRead(arguments());
    return new CompareJob(
        new NetworkJob(
            arguments,
            network.targets(),
            new ColumnName(Columns.FEATURES, true),
            List.of(),
            "",
            PROGRESS),
        methods == null ? "" : methods);
  }
}
