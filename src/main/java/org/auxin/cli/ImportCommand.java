package org.auxin.cli;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Settings;
import org.auxin.job.ImportJob;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;
import org.auxin.table.parse.Wording;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin import}. */
@Command(
    name = "import",
    description = "Read a network from an ONNX file, to predict, encode or fine-tune with.",
    footer = "%nExample: auxin import --onnx resnet18.onnx --output resnet18")
final class ImportCommand extends SparkCommand {
  @Option(names = "--onnx", required = true, paramLabel = "FILE", description = "The file to read.")
  String onnx;

  @Option(
      names = "--output",
      required = true,
      paramLabel = "DIR",
      description = "The folder to save the model in.")
  String output;

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description =
          "import.mean, import.std, import.image or import.classes; 'auxin methods' describes them.")
  List<String> pairs = new ArrayList<>();

  @Option(names = "--overwrite", description = "Replace an earlier model.")
  boolean overwrite;

  @Override
  void check() {
    job();
  }

  @Override
  void run(SparkSession spark) throws IOException {
    Storage storage = new Storage(spark);
    Output folder = Output.folder(storage, output, overwrite);
    StoredModel stored = job().read(storage, PROGRESS);
    folder.writeFiles(ModelFolder.files(stored));
    Network network = new StoredNetwork(stored).model().network();
    out()
        .printf(
            Locale.ROOT,
            "Saved %s: %,d parameters, from inputs of %s to %s.%nLayers: %s%n",
            output,
            network.parameters(),
            network.blocks().input(),
            Wording.count(network.outputs(), "output"),
            stored.settings().get(NetworkOptions.LAYERS));
  }

  private ImportJob job() {
    return new ImportJob(onnx, Settings.parse(pairs.toArray(String[]::new)));
  }
}
