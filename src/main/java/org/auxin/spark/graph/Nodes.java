package org.auxin.spark.graph;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.graph.data.NodeIndex;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.HoldOut;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.JavaSerialized;
import org.auxin.spark.Scratch;

/** A graph's nodes: their features cached on the executors, and their numbers on the driver. */
public final class Nodes {
  final JavaRDD<JavaSerialized<NodePiece>> pieces;
  final NodeIndex directory;
  private final List<NodePiece.Facts> facts;

  /**
   * The columns of a node table.
   *
   * @param label text, or null for no label
   * @param split text that {@link Split} reads
   * @param community empty for none
   */
  public record Columns(
      String id, FeatureColumn features, Column label, Column split, String community) {
    public static Columns unlabelled(String id, FeatureColumn features) {
      Column none = functions.lit(null).cast(DataTypes.StringType);
      return new Columns(id, features, none, none, "");
    }
  }

  /** Reads and checks the nodes; a negative width accepts any that all nodes share. */
  public Nodes(Dataset<?> nodes, Columns columns, int width, Scratch scratch) {
    StructType schema = nodes.schema();
    FeatureColumn features = columns.features;
    List<Column> chosen =
        new ArrayList<>(
            List.of(
                Keys.of(schema, columns.id),
                Keys.text(schema, columns.id),
                features.column(),
                columns.label,
                columns.split));
    if (!columns.community.isEmpty()) {
      chosen.add(Keys.of(schema, columns.community));
    }
    pieces =
        scratch.cache(
            Rdds.inBatches(
                nodes.select(chosen.toArray(new Column[0])),
                rows -> new JavaSerialized<>(NodePiece.read(rows, features, width))));
    facts = Rdds.collect(pieces, NodePiece::facts);
    if (facts.isEmpty() || width() == 0) {
      throw new UserException("The graph has no nodes, or they have no features. Check the input.");
    }
    if (facts.stream().anyMatch(piece -> piece.width() != width())) {
      throw UserException.of(
          "The rows of column %s differ in length. Give every node the same features.",
          features.name());
    }
    directory = new NodeIndex(facts.stream().flatMapToLong(f -> Arrays.stream(f.keys())).toArray());
    Optional<Long> repeated = directory.repeatedKey();
    if (repeated.isPresent()) {
      Dataset<?> twins = nodes.where(Keys.of(schema, columns.id).equalTo(repeated.get()));
      throw UserException.of(
          "More than one node has the id %.80s. Give each node an id of its own.",
          twins.select(Keys.text(schema, columns.id)).first().getString(0));
    }
  }

  public int count() {
    return directory.size();
  }

  public int width() {
    return facts.get(0).width();
  }

  /** The labels that training nodes have. */
  public Set<String> trainingLabels() {
    Set<String> found = new TreeSet<>();
    visitLabelled(
        (node, label, validates) -> {
          if (!validates) {
            found.add(label);
          }
        });
    return found;
  }

  /**
   * Each node's class and use.
   *
   * @param classes -1 for a node that neither trains nor validates
   * @param strangers validation nodes left out because no training node has their label
   */
  public record Targets(int[] classes, BitSet trains, int strangers) {
    public long validating() {
      return Arrays.stream(classes).filter(label -> label >= 0).count() - trains.cardinality();
    }
  }

  /** Numbers the labels, and moves a seeded share of each class's training nodes to validation. */
  public Targets targets(List<String> names, double heldOut, long seed) {
    Map<String, Integer> numbers = new HashMap<>();
    names.forEach(name -> numbers.put(name, numbers.size()));
    int[] classes = new int[count()];
    Arrays.fill(classes, -1);
    BitSet trains = new BitSet();
    int[] strangers = {0};
    visitLabelled(
        (node, label, validates) -> {
          classes[node] = numbers.getOrDefault(label, -1);
          strangers[0] += classes[node] < 0 ? 1 : 0;
          trains.set(node, !validates);
        });
    int[] order = trains.stream().toArray();
    RandomStreams.shuffle(order, RandomStreams.of(seed, "validation nodes"));
    trains.andNot(HoldOut.stratified(heldOut, order, classes, names.size()));
    return new Targets(classes, trains, strangers[0]);
  }

  /** The key of each node's value in the community column. */
  public long[] groups() {
    long[] groups = new long[count()];
    for (NodePiece.Facts piece : facts) {
      for (int row = 0; row < piece.groups().length; row++) {
        groups[directory.find(piece.keys()[row])] = piece.groups()[row];
      }
    }
    return groups;
  }

  private interface Visitor {
    void visit(int node, String label, boolean validates);
  }

  private void visitLabelled(Visitor visitor) {
    for (NodePiece.Facts piece : facts) {
      for (int row = 0; row < piece.keys().length; row++) {
        if (piece.labels()[row] >= 0) {
          String label = piece.names().get(piece.labels()[row]);
          visitor.visit(directory.find(piece.keys()[row]), label, piece.validates().get(row));
        }
      }
    }
  }
}
