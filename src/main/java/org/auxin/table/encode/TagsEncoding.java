package org.auxin.table.encode;

import java.util.List;
import java.util.function.LongConsumer;
import org.auxin.math.Row;
import org.auxin.table.parse.ListText;

/** A list of tags is a feature at each tag's hash. */
public final class TagsEncoding extends HashedEncoding {
  public TagsEncoding(String name, boolean flagsGaps) {
    super(name, flagsGaps);
  }

  @Override
  public ColumnKind kind() {
    return ColumnKind.TAGS;
  }

  /**
   * Each tag of a long list counts for less, so that all of them have the length of one category.
   */
  @Override
  void addEntries(String text, int first, LongConsumer entries) {
    List<String> tags = isGap(text) ? List.of() : ListText.items(text);
    tags.forEach(
        tag ->
            entries.accept(
                Row.Sparse.entry(
                    first + CategoryFeatures.keyOf(tag), (float) Math.sqrt(1.0 / tags.size()))));
  }

  @Override
  ColumnEncoding joined(ColumnEncoding other, boolean flags, List<String> words) {
    return new TagsEncoding(name, flags);
  }
}
