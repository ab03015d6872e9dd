package org.auxin.job;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import org.auxin.error.UserException;
import org.auxin.export.OnnxExport;
import org.auxin.model.format.StoredModel;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;

/**
 * Writes a model as an ONNX file, whole or not at all.
 *
 * @param inputs {@code auto}, or {@code sparse} for indices and values in place of dense rows
 */
public record ExportJob(String path, boolean overwrite, String inputs) {
  /** Refuses to replace anything but an ONNX file. */
  public ExportJob {
    if (!List.of("auto", "sparse").contains(inputs)) {
      throw UserException.of("--inputs cannot be '%s'. The choices are auto, sparse.", inputs);
    }
    if (overwrite && !path.toLowerCase(Locale.ROOT).endsWith(".onnx")) {
      throw UserException.of(
          "--overwrite replaces only a file whose name ends in .onnx, and not %s. Choose another path.",
          path);
    }
  }

  public void write(Storage storage, StoredModel model) throws IOException {
    Output file = Output.file(storage, path, overwrite);
    byte[] content = OnnxExport.of(model, inputs.equals("sparse"));
    file.write(temporary -> storage.write(temporary, content));
  }
}
