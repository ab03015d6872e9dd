package org.auxin.table.encode;

import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import org.auxin.math.Row;
import org.auxin.table.parse.Words;

/**
 * A sentence is its hashed {@link Words}. One that occurs n times has the value {@code 1 + ln n},
 * and the cell's values are then scaled to a length of 1.
 */
public final class WordsEncoding extends HashedEncoding {

  public WordsEncoding(String name, boolean flagsGaps) {
    super(name, flagsGaps);
  }

  @Override
  public ColumnKind kind() {
    return ColumnKind.WORDS;
  }

  @Override
  void addEntries(String text, int first, LongConsumer entries) {
    LongStream.Builder words = LongStream.builder();
    Words.hashes(
        isGap(text) ? "" : text,
        hash -> words.add(Row.Sparse.entry(Math.floorMod(hash, SLOTS), 1)));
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
    return new WordsEncoding(name, flags);
  }
}
