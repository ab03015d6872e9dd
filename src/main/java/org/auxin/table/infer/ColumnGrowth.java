package org.auxin.table.infer;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.auxin.table.encode.CategoryEncoding;
import org.auxin.table.encode.CodeEncoding;
import org.auxin.table.encode.ColumnEncoding;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.EmbeddingEncoding;
import org.auxin.table.encode.MissingValuePolicy;
import org.auxin.table.encode.TableRequest;
import org.auxin.table.parse.Wording;

/** Extends the encoding of a model's column to the rows that the model goes on to learn from. */
final class ColumnGrowth {
  private ColumnGrowth() {}

  /**
   * The encoding with the rows' new categories, and a flag if they have gaps. It adds the column to
   * the description.
   */
  static ColumnEncoding grown(
      ColumnEncoding known,
      ColumnStatistics column,
      TableRequest request,
      DataDescription description) {
    boolean fills = request.missing() == MissingValuePolicy.FILL;
    List<String> added = List.of();
    boolean hasGaps = ColumnChecks.firstGap(known, column) != null || column.partialVectors > 0;
    ColumnEncoding inner = known instanceof CodeEncoding codes ? codes.categories() : known;
    if (inner instanceof CategoryEncoding categories) {
      added = newCategories(categories, column, request);
      inner = categories.plus(added);
      hasGaps |= column.values.keySet().stream().anyMatch(CategoryEncoding::meansGap);
    } else if (inner instanceof EmbeddingEncoding ids) {
      inner =
          ids.named(
              ids.names()
                  .filter(names -> !column.overflows())
                  .map(
                      names ->
                          Stream.concat(names.stream(), column.values.keySet().stream()).toList()));
    }
    ColumnEncoding grown = known instanceof CodeEncoding codes ? codes.with(inner) : inner;
    boolean flags = fills && hasGaps && !known.flagsGaps;
    grown = flags ? grown.flaggingGaps() : grown;
    description.addColumn(
        grown,
        (added.isEmpty() ? "" : "; " + added.size() + " new: " + Wording.listed(added))
            + (flags ? "; the first gaps" : ""));
    return grown;
  }

  /** The commonest first, and as in a first fit only those that repeat. */
  private static List<String> newCategories(
      CategoryEncoding known, ColumnStatistics column, TableRequest request) {
    boolean all = request.text().contains(known.name) || column.filled() < KeyRules.MIN_ROWS;
    return column.values.entrySet().stream()
        .filter(
            entry ->
                known.isUnseen(entry.getKey())
                    && (all || entry.getValue() >= CategoryRules.MIN_COUNT))
        .sorted(
            Map.Entry.<String, Long>comparingByValue()
                .reversed()
                .thenComparing(Map.Entry.comparingByKey()))
        .limit(
            Math.max(0, Math.min(CategoryRules.MAX_LEARNT, TableLimits.CATEGORIES - known.width())))
        .map(Map.Entry::getKey)
        .toList();
  }
}
