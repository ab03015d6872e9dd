package org.auxin.hashing.search;

import org.auxin.search.TopK;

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

  void add(int distance, int row) {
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

  void offerTo(TopK heap) {
    dropLosers();
    for (int i = 0; i < size; i++) {
      heap.offer((float) distances[i], rows[i]);
    }
  }

  /** Of the rows at the bound, the first fill the places that the nearer ones leave. */
  private void dropLosers() {
    int ties = k - nearer;
    int kept = 0;
    for (int i = 0; i < size; i++) {
      if (distances[i] < bound || (distances[i] == bound && ties-- > 0)) {
        rows[kept] = rows[i];
        distances[kept++] = distances[i];
      }
    }
    size = kept;
  }
}
