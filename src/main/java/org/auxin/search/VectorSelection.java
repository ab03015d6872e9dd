package org.auxin.search;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.math.LongIndex;
import org.auxin.math.RandomStreams;

/** Vectors picked from other blocks, which are copied once, when the new block is built. */
public final class VectorSelection {
  private final int width;
  private VectorBlock[] blocks = new VectorBlock[16];
  private int[] vectors = new int[16];
  private int count;

  public VectorSelection(int width) {
    this.width = width;
  }

  /** The block itself, unless it holds copies of a vector. */
  public static VectorBlock distinct(VectorBlock block) {
    VectorSelection all = new VectorSelection(block.width).addAll(block);
    int[] order = IntStream.range(0, all.count).toArray();
    int[] places = all.places(order);
    return Arrays.equals(places, order) ? block : all.build(order, places);
  }

  /** The same vectors in an order that a key and their least ids draw. */
  public static VectorBlock shuffled(VectorBlock block, long key) {
    long[] hashes = new long[block.count()];
    Arrays.setAll(hashes, vector -> RandomStreams.mix(key, block.firstId(vector)));
    return block.select(ascending(hashes));
  }

  public void add(VectorBlock block, int vector) {
    if (count == vectors.length) {
      blocks = Arrays.copyOf(blocks, 2 * count);
      vectors = Arrays.copyOf(vectors, 2 * count);
    }
    blocks[count] = block;
    vectors[count++] = vector;
  }

  public VectorSelection addAll(VectorBlock block) {
    for (int vector = 0; vector < block.count(); vector++) {
      add(block, vector);
    }
    return this;
  }

  public int count() {
    return count;
  }

  /** The vectors in the order they were added. */
  public VectorBlock build() {
    int[] order = IntStream.range(0, count).toArray();
    return build(order, order);
  }

  /**
   * Each distinct vector once, in order of least id: the same block in whatever order they came.
   */
  public VectorBlock buildDistinct() {
    long[] firstIds = new long[count];
    Arrays.setAll(firstIds, i -> blocks[i].firstId(vectors[i]));
    int[] order = ascending(firstIds);
    return build(order, places(order));
  }

  /** The places of the keys, from the least key to the greatest. */
  public static int[] ascending(long[] keys) {
    long[] sorted = keys.clone();
    Arrays.sort(sorted);
    int[] taken = new int[keys.length];
    int[] order = new int[keys.length];
    for (int i = 0; i < keys.length; i++) {
      // Equal keys all find the same place, and spread out from the first of their run.
      int at = Arrays.binarySearch(sorted, keys[i]);
      if (taken[at] == 0) {
        int first = at;
        while (first > 0 && sorted[first - 1] == keys[i]) {
          first--;
        }
        taken[at] = first + 1;
      }
      order[taken[at]++ - 1] = i;
    }
    return order;
  }

  /** For each vector in this order, its place in a block that holds copies once. */
  private int[] places(int[] order) {
    LongIndex hashes = new LongIndex(count + 1);
    int[] first = new int[count];
    int[] places = new int[count];
    for (int i = 0; i < count; i++) {
      int known = hashes.size();
      long hash = blocks[order[i]].hash(vectors[order[i]]);
      int place = hashes.add(hash);
      while (place < known && !equal(first[place], order[i])) {
        place = hashes.add(++hash);
      }
      if (place == known) {
        first[place] = order[i];
      }
      places[i] = place;
    }
    return places;
  }

  private VectorBlock build(int[] order, int[] places) {
    int distinct = Arrays.stream(places).max().orElse(-1) + 1;
    int[] starts = new int[distinct + 1];
    for (int i = 0; i < count; i++) {
      int[] source = blocks[order[i]].idStarts;
      starts[places[i] + 1] += source[vectors[order[i]] + 1] - source[vectors[order[i]]];
    }
    for (int place = 0; place < distinct; place++) {
      starts[place + 1] += starts[place];
    }
    float[] values = new float[Math.multiplyExact(distinct, width)];
    long[] ids = new long[starts[distinct]];
    int[] next = starts.clone();
    for (int i = 0; i < count; i++) {
      VectorBlock block = blocks[order[i]];
      int vector = vectors[order[i]];
      int place = places[i];
      if (next[place] == starts[place]) {
        System.arraycopy(block.values, vector * width, values, place * width, width);
      }
      for (int at = block.idStarts[vector]; at < block.idStarts[vector + 1]; at++) {
        ids[next[place]++] = block.ids[at];
      }
    }
    for (int place = 0; distinct < count && place < distinct; place++) {
      Arrays.sort(ids, starts[place], starts[place + 1]);
    }
    return new VectorBlock(width, values, ids, starts);
  }

  private boolean equal(int one, int other) {
    int from = vectors[one] * width;
    int otherFrom = vectors[other] * width;
    return Arrays.equals(
        blocks[one].values, from, from + width, blocks[other].values, otherFrom, otherFrom + width);
  }
}
