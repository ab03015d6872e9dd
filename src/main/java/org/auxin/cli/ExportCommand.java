package org.auxin.cli;

import java.io.IOException;
import java.util.Locale;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.export.OnnxExport;
import org.auxin.spark.storage.Output;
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
    if (!output.toLowerCase(Locale.ROOT).endsWith(".onnx") && overwrite) {
      throw UserException.of(
          "--overwrite replaces only a file whose name ends in .onnx, and not %s. Choose another"
              + " --output.",
          output);
    }
  }

  @Override
  void run(SparkSession spark) throws IOException {
    Storage storage = storage(spark);
    Output file = Output.file(storage, output, overwrite);
    byte[] content = OnnxExport.of(storage.readModel(model));
    file.write(temporary -> storage.write(temporary, content));
    out().println("Wrote " + output + ".");
  }
}
