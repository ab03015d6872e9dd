package org.auxin.job;

import java.io.IOException;
import java.util.Locale;
import org.auxin.error.UserException;
import org.auxin.export.OnnxExport;
import org.auxin.export.OnnxInputs;
import org.auxin.model.format.StoredModel;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;

/**
 * Writes a model as an ONNX file, whole or not at all.
 *
 * @param inputs the name of one of the {@link OnnxInputs}
 */
public record ExportJob(String path, boolean overwrite, String inputs) {
  /** Refuses to replace anything but an ONNX file. */
  public ExportJob {
    OnnxInputs.named(inputs);
    if (overwrite && !path.toLowerCase(Locale.ROOT).endsWith(".onnx")) {
      throw UserException.of(
          "--overwrite replaces only a file whose name ends in .onnx, and not %s. Choose another path.",
          path);
    }
  }

  public void write(Storage storage, StoredModel model) throws IOException {
    Output file = Output.file(storage, path, overwrite);
    byte[] content = OnnxExport.of(model, OnnxInputs.named(inputs));
    file.write(temporary -> storage.write(temporary, content));
  }
}
