package org.auxin.table.encode;

import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import org.auxin.math.RandomStreams;
import org.auxin.math.Row;
import org.auxin.table.parse.Words;

/**
 * A sentence is its hashed {@link Words}, and their pairs. One that occurs n times has the value
 * {@code 1 + ln n}, and the cell's values are then scaled to a length of 1.
 */
public final class WordsEncoding extends HashedEncoding {

  /** Whether each two words in a row count as a word too. Early models say no. */
  final boolean pairs;

  public WordsEncoding(String name, boolean flagsGaps, boolean pairs) {
    super(name, flagsGaps);
    this.pairs = pairs;
  }

  @Override
  public ColumnKind kind() {
    return ColumnKind.WORDS;
  }

  @Override
  void addEntries(String text, int first, LongConsumer entries) {
    LongStream.Builder words = LongStream.builder();
    long[] previous = {0};
    Words.hashes(
        isGap(text) ? "" : text,
        hash -> {
          words.add(Row.Sparse.entry(Math.floorMod(hash, SLOTS), 1));
          if (pairs && previous[0] != 0) {
            words.add(
                Row.Sparse.entry(Math.floorMod(RandomStreams.mix(~previous[0], hash), SLOTS), 1));
          }
          previous[0] = hash;
        });
    long[] all = words.build().toArray();
    Row.Sparse counts = Row.Sparse.ofEntries(SLOTS, all, all.length);
    double[] weights = new double[counts.values().length];
    Arrays.setAll(weights, i -> 1 + Math.log(counts.values()[i]));
    double length = Math.sqrt(Arrays.stream(weights).map(weight -> weight * weight).sum());
    for (int i = 0; i < weights.length; i++) {
      entries.accept(Row.Sparse.entry(first + counts.columns()[i], (float) (weights[i] / length)));
    }
  }

  @Override
  ColumnEncoding joined(ColumnEncoding other, boolean flags, List<String> words) {
    return new WordsEncoding(name, flags, pairs || ((WordsEncoding) other).pairs);
  }
}
