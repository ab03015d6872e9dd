package org.auxin.table.encode;

import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.auxin.math.Row;
import org.auxin.table.parse.CellText;
import org.auxin.table.parse.Words;
import org.jspecify.annotations.Nullable;

/**
 * One of very many categories, such as a user's id, is a 1 at its hash. The row of a network's
 * first layer that this picks out is the category's embedding.
 */
public final class EmbeddingEncoding extends HashedEncoding {

  /** Whether 1.2345678E7 is the id 12345678. Early models hashed it as it stands, and say no. */
  private final boolean plainDigits;

  /**
   * All values of training in sorted order, which only an export needs; null if they were too many.
   */
  private final String @Nullable [] names;

  /** The encoding of a column whose values are too many to name. */
  public EmbeddingEncoding(String name, boolean flagsGaps) {
    this(name, flagsGaps, true, null);
  }

  private EmbeddingEncoding(
      String name, boolean flagsGaps, boolean plainDigits, String @Nullable [] names) {
    super(name, flagsGaps);
    this.plainDigits = plainDigits;
    this.names = names;
  }

  /** The same with these values, if they are all that there are. */
  public EmbeddingEncoding named(Optional<? extends Collection<String>> values) {
    return new EmbeddingEncoding(
        name,
        flagsGaps,
        plainDigits,
        values
            .map(
                all ->
                    all.stream()
                        .filter(value -> !isGap(value))
                        .map(CellText::plainWholeNumber)
                        .distinct()
                        .sorted()
                        .toArray(String[]::new))
            .orElse(null));
  }

  public Optional<List<String>> names() {
    return Optional.ofNullable(names).map(List::of);
  }

  @Override
  public boolean namesCategories() {
    return names != null;
  }

  @Override
  public ColumnKind kind() {
    return ColumnKind.EMBEDDING;
  }

  @Override
  Optional<CategoryFeatures> categoryFeatures(int start, int firstSlot) {
    return Optional.of(new CategoryFeatures(firstSlot, SLOTS, List.of(), flagsGaps ? start : -1));
  }

  /** Tools write the id 12 as 12.0 once its column has a gap. */
  @Override
  public void addEntries(String text, int first, LongConsumer entries) {
    if (!isGap(text)) {
      String id = plainDigits || text.endsWith(".0") ? CellText.plainWholeNumber(text) : text;

      entries.accept(Row.Sparse.entry(first + Math.floorMod(Words.hash(id), SLOTS), 1));
    }
  }

  @Override
  ColumnEncoding joined(ColumnEncoding other, boolean flags, List<String> words) {
    return new EmbeddingEncoding(name, flags, plainDigits, null)
        .named(
            names()
                .flatMap(
                    own ->
                        ((EmbeddingEncoding) other)
                            .names()
                            .map(theirs -> Stream.concat(own.stream(), theirs.stream()).toList())));
  }
}
