package org.auxin.graph.prepare;

import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.error.UserException;
import org.auxin.math.IntList;
import org.auxin.math.SparseMatrix;
import org.jspecify.annotations.Nullable;

/**
 * Some nodes as they were read.
 *
 * @param keys with the checks, the {@link NodeIds} of the ids
 * @param labels as text; null for a node that neither trains nor validates
 * @param groups the keys of the user's communities, or zeros
 */
public record NodeRows(
    long[] keys,
    int[] checks,
    String[] ids,
    @Nullable String[] labels,
    BitSet validates,
    long[] groups,
    SparseMatrix features)
    implements Serializable {
  /** Collects nodes one at a time. */
  public static final class Builder {
    private final LongStream.Builder keys = LongStream.builder();
    private final IntList checks = new IntList();
    private final List<String> ids = new ArrayList<>();
    private final List<@Nullable String> labels = new ArrayList<>();
    private final Map<String, String> spellings = new HashMap<>();
    private final BitSet validates = new BitSet();
    private final LongStream.Builder groups = LongStream.builder();
    private final SparseMatrix features = new SparseMatrix();

    /** Adds a node, whose row the caller then adds to the returned builder. */
    public SparseMatrix add(
        long key, String id, @Nullable String label, boolean validating, long group) {
      return add(
          key, NodeIds.check(id.getBytes(StandardCharsets.UTF_8)), id, label, validating, group);
    }

    private SparseMatrix add(
        long key, int check, String id, @Nullable String label, boolean validating, long group) {
      validates.set(ids.size(), validating);
      keys.add(key);
      checks.add(check);
      ids.add(id);
      labels.add(label == null ? null : spellings.computeIfAbsent(label, name -> name));
      groups.add(group);
      return features;
    }

    private void add(NodeRows from, int row) {
      add(
              from.keys[row],
              from.checks[row],
              from.ids[row],
              from.labels[row],
              from.validates.get(row),
              from.groups[row])
          .addRow(from.features, row);
    }

    public int size() {
      return ids.size();
    }

    public int entries() {
      return features.entries();
    }

    public NodeRows build() {
      return new NodeRows(
          keys.build().toArray(),
          checks.toArray(),
          ids.toArray(new String[0]),
          labels.toArray(new String[0]),
          validates,
          groups.build().toArray(),
          features.build());
    }
  }

  public int size() {
    return keys.length;
  }

  /** The nodes of each shard. */
  public Map<Integer, NodeRows> byShard(int shards) {
    Map<Integer, Builder> builders = new TreeMap<>();
    for (int row = 0; row < size(); row++) {
      builders
          .computeIfAbsent(NodeIds.shard(keys[row], shards), unused -> new Builder())
          .add(this, row);
    }
    Map<Integer, NodeRows> pieces = new TreeMap<>();
    builders.forEach((shard, builder) -> pieces.put(shard, builder.build()));
    return pieces;
  }

  /** A shard, with its nodes in the order of their keys. It refuses an id that comes twice. */
  public static NodeRows sorted(Collection<NodeRows> pieces) {
    record Place(NodeRows piece, int row) {}
    List<Place> places = new ArrayList<>();
    for (NodeRows piece : pieces) {
      IntStream.range(0, piece.size()).forEach(row -> places.add(new Place(piece, row)));
    }
    Comparator<Place> order =
        Comparator.<Place>comparingLong(place -> place.piece.keys[place.row])
            .thenComparingInt(place -> place.piece.checks[place.row]);
    places.sort(order);
    Builder shard = new Builder();
    for (int i = 0; i < places.size(); i++) {
      Place place = places.get(i);
      if (i > 0 && order.compare(places.get(i - 1), place) == 0) {
        throw clash(shard.ids.get(i - 1), place.piece.ids[place.row]);
      }
      shard.add(place.piece, place.row);
    }
    return shard.build();
  }

  /** The row of an id in a sorted shard, or -1. */
  int find(long key, int check) {
    int row = Arrays.binarySearch(keys, key);
    while (row > 0 && keys[row - 1] == key) {
      row--;
    }
    for (; row >= 0 && row < size() && keys[row] == key; row++) {
      if (checks[row] == check) {
        return row;
      }
    }
    return -1;
  }

  private static UserException clash(String id, String other) {
    return id.equals(other)
        ? UserException.of(
            "More than one node has the id %.80s. Give each node an id of its own.", id)
        : UserException.of(
            "The ids %.80s and %.80s agree in all 96 bits of their hashes. Rename one.", id, other);
  }
}
