package org.auxin.model.format;

import com.google.gson.JsonObject;
import java.util.Locale;
import org.auxin.config.Settings;
import org.auxin.graph.Gcn;
import org.auxin.graph.GraphFlags;
import org.auxin.graph.NodeOutputs;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.NodeEncoding;
import org.auxin.graph.data.Parts;
import org.auxin.graph.prepare.Assembly;
import org.auxin.graph.prepare.LinkedGraph;
import org.auxin.table.encode.InputSpec;

/**
 * A graph network as a model folder holds it.
 *
 * @param labels none for a regression
 * @param weighted whether it was trained on the edges' weights; otherwise it ignores any
 * @param targetMean with the deviation, what turns a regression's output into a label
 */
public record StoredGraph(
    Gcn network,
    Labels labels,
    NodeEncoding encoding,
    boolean weighted,
    double targetMean,
    double targetDeviation) {
  public static final String KIND = "graph";

  private static final String FEATURES = "features";
  private static final String WEIGHTED = "edgeWeights";
  private static final String MEAN = "targetMean";
  private static final String DEVIATION = "targetDeviation";

  public static StoredGraph of(StoredModel stored) {
    JsonObject details = stored.detailsObject();
    return new StoredGraph(
        Gcn.of(stored.weights()),
        Targets.labels(details),
        NodeEncoding.of(details.get(FEATURES).getAsInt(), stored.weights()),
        details.has(WEIGHTED),
        details.has(MEAN) ? details.get(MEAN).getAsDouble() : 0,
        details.has(DEVIATION) ? details.get(DEVIATION).getAsDouble() : 1);
  }

  /** Whether the model is a graph network that earlier releases would misread. */
  static boolean needsVersion4(StoredModel model) {
    if (!model.kind().equals(KIND) || !model.detailsObject().has(FEATURES)) {
      return false;
    }
    StoredGraph graph = of(model);
    return graph.network.sage()
        || graph.weighted
        || !graph.isClassifier()
        || !graph.encoding.isIdentity()
        || graph.encoding.isStructural();
  }

  public boolean isClassifier() {
    return !labels.names().isEmpty();
  }

  /** A regression's output in the label's units. */
  public double value(double output) {
    return targetMean + targetDeviation * output;
  }

  /** The forward pass over a graph, in the communities that its nodes are given. */
  public Parts<NodeOutputs> outputs(LinkedGraph graph, Parts<int[]> homes, boolean hidden) {
    Parts<Community> communities =
        Assembly.unlabelled(graph, homes).communities(encoding, network.sage(), new float[0]);
    return NodeOutputs.of(communities.cached(), network, hidden);
  }

  /** The contents of its folder; {@code divergence} is empty unless training diverged. */
  public StoredModel store(
      long seed, Settings settings, InputSpec spec, String metrics, String divergence) {
    JsonObject details = new JsonObject();
    details.addProperty(FEATURES, encoding.features());
    details.add("labels", Json.GSON.toJsonTree(labels.names()));
    details.addProperty("labelType", labels.type().name().toLowerCase(Locale.ROOT));
    details.addProperty("conv", network.sage() ? GraphFlags.SAGE : GraphFlags.GCN);
    if (weighted) {
      details.addProperty(WEIGHTED, true);
    }
    if (!isClassifier()) {
      details.addProperty(MEAN, targetMean);
      details.addProperty(DEVIATION, targetDeviation);
    }
    if (!divergence.isEmpty()) {
      details.addProperty(StoredModel.DIVERGENCE, divergence);
    }
    return new StoredModel(
        KIND,
        seed,
        settings,
        details.toString(),
        spec,
        encoding.addTo(network.toBundle()),
        metrics);
  }
}
