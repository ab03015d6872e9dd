package org.auxin.export;

import org.auxin.error.UserException;
import org.auxin.model.format.Json;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredHash;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.Vocabulary;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.TableLayout;

/** Turns a saved model into an ONNX file that takes what its Spark-free predictor takes. */
public final class OnnxExport {
  private OnnxExport() {}

  /**
   * The bytes of the file.
   *
   * @throws UserException naming the part of the model that ONNX cannot express
   */
  public static byte[] of(StoredModel stored) {
    return of(stored, OnnxInputs.AUTO);
  }

  /** The same, with a choice of a network's inputs. */
  public static byte[] of(StoredModel stored, OnnxInputs inputs) {
    if (inputs == OnnxInputs.COLUMNS
        && !(stored.kind().equals(StoredNetwork.KIND) && stored.spec().table().isPresent())) {
      throw new UserException(
          "--inputs columns is for a network that was trained on a table's columns, and this model is none. Leave it out.");
    }
    if (inputs == OnnxInputs.SPARSE && Vocabulary.in(stored.weights()).isEmpty()) {
      throw new UserException(
          "--inputs sparse is for a network of sparse rows, and this model is none. Leave it out.");
    }
    OnnxGraph graph = new OnnxGraph();
    stored.spec().table().ifPresent(table -> describe(graph, table, stored.spec()));
    switch (stored.kind()) {
      case StoredNetwork.KIND -> NetworkExport.addTo(graph, stored, inputs);
      case StoredHash.KIND -> HashExport.addTo(graph, stored);
      case StoredGraph.KIND -> GraphExport.addTo(graph, stored);
      default ->
          throw UserException.of(
              "A %s model cannot be exported. Use it through Auxin.", stored.kind());
    }
    return graph.toBytes();
  }

  /** Whoever runs the file must make a table's features, so it says how. */
  private static void describe(OnnxGraph graph, TableLayout table, InputSpec spec) {

    graph.describe("columns", Json.GSON.toJsonTree(table.featureSources()).toString());
    graph.describe("input", spec.toJson());
  }
}
