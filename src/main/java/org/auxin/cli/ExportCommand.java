package org.auxin.cli;

import java.io.IOException;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.job.ExportJob;
import org.auxin.spark.storage.Storage;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin export}. */
@Command(
    name = "export",
    description = "Write a network, a graph network or a hash encoder as an ONNX file.",
    footer = "%nExample: auxin export --model churn --output churn.onnx")
final class ExportCommand extends SparkCommand {
  @Option(
      names = "--model",
      required = true,
      paramLabel = "DIR",
      description = "The model's folder.")
  String model;

  @Option(names = "--format", paramLabel = "FORMAT", description = "onnx, the only one.")
  String format = "onnx";

  @Option(
      names = "--inputs",
      paramLabel = "FORM",
      description =
          "columns, for a network to take a table's own columns; sparse, for indices and values; or auto.")
  String inputs = "auto";

  @Option(
      names = "--output",
      required = true,
      paramLabel = "FILE",
      description = "The file to write, such as model.onnx.")
  String output;

  @Option(names = "--overwrite", description = "Replace an earlier file.")
  boolean overwrite;

  @Override
  void check() {
    if (!format.equalsIgnoreCase("onnx")) {
      throw UserException.of("--format cannot be '%s'. The only choice is onnx.", format);
    }

    new ExportJob(output, overwrite, inputs);
  }

  @Override
  void run(SparkSession spark) throws IOException {
    Storage storage = new Storage(spark);
    new ExportJob(output, overwrite, inputs).write(storage, storage.readModel(model));
    out().println("Wrote " + output + ".");
  }
}
