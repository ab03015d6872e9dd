package org.auxin.cli;

import java.io.IOException;
import org.apache.spark.sql.SparkSession;
import org.auxin.input.Inputs;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin encode}. */
@Command(
    name = "encode",
    description = "Turn vectors into codes: the columns id and code, in FAISS's bit order.")
final class EncodeCommand extends ModelCommand {
  @Option(names = "--input", required = true, paramLabel = "PATH", description = "The vectors.")
  String input;

  @Option(
      names = "--output",
      required = true,
      paramLabel = "PATH",
      description = "A .csv file, with codes in hexadecimal, or else a Parquet folder.")
  String output;

  @Option(names = "--overwrite", description = "Replace an earlier output.")
  boolean overwrite;

  @Override
  void run(SparkSession spark) throws IOException {
    TableOutput codes = new TableOutput(storage(spark), output, overwrite, input, model);
    HashFiles files = HashFiles.open(spark, model, data).showingIds();
    codes.write(
        files.model().transform(files.vectors(input)).select(Inputs.ID, HashFiles.CODE), Inputs.ID);
    out().println("Wrote " + output + ".");
  }
}
