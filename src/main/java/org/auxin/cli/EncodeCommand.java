package org.auxin.cli;

import java.io.IOException;
import org.apache.spark.sql.SparkSession;
import org.auxin.input.source.Columns;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.spark.storage.Storage;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code auxin encode}. */
@Command(
    name = "encode",
    description =
        "Turn vectors into codes, in FAISS's bit order, or rows, images or nodes into a network's last hidden layer.",
    footer = "%nExample: auxin encode --model hash --input base.fvecs --output codes")
final class EncodeCommand extends ModelCommand {
  @Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      description = "The vectors, rows, images or graph.")
  String input;

  @Option(
      names = "--output",
      required = true,
      paramLabel = "PATH",
      description = "A .csv file, with codes in hexadecimal, or else a Parquet folder.")
  String output;

  @Option(names = "--overwrite", description = "Replace an earlier output.")
  boolean overwrite;

  @Mixin EdgeOptions edges;

  @Override
  void run(SparkSession spark) throws IOException {
    TableOutput codes = new TableOutput(new Storage(spark), output, overwrite);
    StoredModel stored = stored(spark);
    edges.check(stored);
    if (stored.kind().equals(StoredGraph.KIND)) {
      codes.write(
          new GraphResults(spark, model, stored, data)
              .embeddings(input, edges.weight, codes.isCsv()),
          Columns.ID);
    } else if (stored.kind().equals(StoredNetwork.KIND)) {
      data.showIds();
      codes.write(
          new NetworkResults(spark, stored, data).embeddings(input, codes.isCsv()), Columns.ID);
    } else {
      HashFiles files = HashFiles.open(spark, model, data).showingIds();
      codes.write(
          files.codes().addTo(files.vectors(input)).select(Columns.ID, HashFiles.CODE), Columns.ID);
    }
    out().println("Wrote " + output + ".");
  }
}
