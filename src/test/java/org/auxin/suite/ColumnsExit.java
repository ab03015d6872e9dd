package org.auxin.suite;

import ai.onnxruntime.NodeInfo;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OnnxValue;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.TensorInfo;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.auxin.math.DoubleVectors;
import org.auxin.table.parse.VectorText;

/** The route through an ONNX file that takes a table's raw columns. */
final class ColumnsExit {
  private ColumnsExit() {}

  static double[][] predictions(ModelCase trained, ModelWay rows) throws OrtException {
    Map<String, Object> outputs =
        run(trained.saved, trained.rows.frame(ModelWay.TEXT).collectAsList());
    return Stream.of((float[][]) outputs.values().iterator().next())
        .map(DoubleVectors::widened)
        .toArray(double[][]::new);
  }

  /** Exports the model, and gives its outputs by name for rows of text. */
  static Map<String, Object> run(Path model, List<Row> rows) throws OrtException {
    Path file = model.resolveSibling("columns.onnx");
    ModelCase.command(List.of("export", "--model", model, "--output", file, "--inputs", "columns"));
    OrtEnvironment runtime = OrtEnvironment.getEnvironment();
    runtime.setTelemetry(false);
    try (OrtSession session = runtime.createSession(file.toString())) {
      Map<String, OnnxTensor> inputs = new HashMap<>();
      for (NodeInfo input : session.getInputInfo().values()) {
        List<String> cells =
            rows.stream().map(row -> Objects.toString(row.getAs(input.getName()), "")).toList();
        inputs.put(
            input.getName(),
            OnnxTensor.createTensor(runtime, column(cells, ((TensorInfo) input.getInfo()).type)));
      }
      Map<String, Object> outputs = new LinkedHashMap<>();
      try (OrtSession.Result result = session.run(inputs)) {
        for (Map.Entry<String, OnnxValue> output : result) {
          outputs.put(output.getKey(), output.getValue().getValue());
        }
      }
      return outputs;
    }
  }

  private static Object column(List<String> cells, OnnxJavaType type) {
    return switch (type) {
      case STRING -> cells.stream().map(cell -> new String[] {cell}).toArray(String[][]::new);
      case DOUBLE ->
          cells.stream()
              .map(cell -> new double[] {86_400.0 * LocalDate.parse(cell).toEpochDay()})
              .toArray(double[][]::new);
      default ->
          cells.stream()
              .map(
                  cell ->
                      cell.isEmpty()
                          ? new float[] {Float.NaN}
                          : VectorText.parse(cell.startsWith("[") ? cell : "[" + cell + "]"))
              .toArray(float[][]::new);
    };
  }
}
