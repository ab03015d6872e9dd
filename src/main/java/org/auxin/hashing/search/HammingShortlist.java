package org.auxin.hashing.search;

import org.auxin.search.flat.TopK;

/**
 * The k nearest of rows that come in ascending order with small whole distances. Counting the rows
 * at each distance gives the bound, which spares every find its way through a heap.
 */
final class HammingShortlist {
  private final int k;
  private final int[] counts;
  private final int[] rows;
  private final int[] distances;
  private int size;
  private int bound;

  /** The rows so far that are nearer than the bound; always fewer than k. */
  private int nearer;

  HammingShortlist(int k, int bits) {
    this.k = k;
    counts = new int[bits + 1];
    rows = new int[2 * k];
    distances = new int[2 * k];
    bound = counts.length;
  }

  /** A later row gets in only with a distance below this. */
  int bound() {
    return bound;
  }

  void offer(int distance, int row) {
    if (distance >= bound) {
      return;
    }
    if (size == rows.length) {
      dropLosers();
    }
    rows[size] = row;
    distances[size++] = distance;
    counts[distance]++;
    for (nearer++; nearer >= k; nearer -= counts[bound]) {
      bound--;
    }
  }

  /** The {@link TopK} entries, nearest first. This ends the list. */
  long[] sorted() {
    dropLosers();
    int place = 0;
    for (int distance = 0; distance < counts.length; distance++) {
      int count = counts[distance];
      counts[distance] = place;
      place += count;
    }
    long[] entries = new long[size];
    for (int i = 0; i < size; i++) {
      entries[counts[distances[i]]++] = TopK.entry((float) distances[i], rows[i]);
    }
    return entries;
  }

  /** Of the rows at the bound, the first fill the places that the nearer ones leave. */
  private void dropLosers() {
    int ties = k - nearer;
    int kept = 0;
    for (int i = 0; i < size; i++) {
      int distance = distances[i];
      rows[kept] = rows[i];
      distances[kept] = distance;
      // These are sign bits, since the outcome of a comparison here cannot be predicted.
      int below = (distance - bound) >>> 31;
      ties -= ((distance ^ bound) - 1) >>> 31;
      kept += below | (((distance ^ bound) - 1) & ~ties) >>> 31;
    }
    size = kept;
  }
}
