package org.auxin.table.encode;

import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.auxin.table.parse.CellText;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.auxin.table.parse.FlagText;
import org.auxin.table.parse.ListText;
import org.jspecify.annotations.Nullable;

/** A category is a 1 among zeros. One that has no feature of its own is all zeros. */
public final class CategoryEncoding extends ColumnEncoding {
  private static final int AMBIGUOUS = -1;
  private static final Pattern BLANKS = Pattern.compile("\\s+");

  /** In sorted order. */
  private final String[] categories;

  /** Whether NA is a gap, 1.0 is the category 1 and all blanks are alike. Early models say no. */
  private final boolean lenient;

  private transient volatile @Nullable Map<String, Integer> looseIndex;

  public CategoryEncoding(
      String name, Collection<String> categories, boolean flagsGaps, boolean lenient) {
    super(name, flagsGaps, List.of());
    this.categories = categories.stream().sorted().toArray(String[]::new);
    this.lenient = lenient;
  }

  /** Among text, "none" and "-" are more often answers than gaps. */
  public static boolean meansGap(String text) {
    return DecimalMark.meansNoValue(text) && !text.equalsIgnoreCase("none") && !text.equals("-");
  }

  @Override
  public ColumnKind kind() {
    return ColumnKind.CATEGORY;
  }

  @Override
  int values() {
    return categories.length;
  }

  @Override
  boolean encode(Cells row, int cell, float[] features, int at) {
    String text = row.values()[cell];
    int category = text.isEmpty() ? -1 : indexOf(text);
    if (category >= 0) {
      features[at + category] = 1;
    }
    return category >= 0 || !isNothing(text);
  }

  @Override
  Optional<CategoryFeatures> categoryFeatures(int start, int firstSlot) {
    return Optional.of(
        new CategoryFeatures(start, values(), meaning(), flagsGaps ? start + values() : -1));
  }

  @Override
  public boolean namesCategories() {
    return true;
  }

  @Override
  public Optional<CategoryEncoding> oneHot() {
    return Optional.of(this);
  }

  /** Whether the text is a category that has no feature. */
  public boolean isUnseen(String text) {
    return !isNothing(text) && indexOf(text) < 0;
  }

  @Override
  List<String> meaning() {
    return List.of(categories);
  }

  private boolean isNothing(String text) {
    return text.isEmpty() || (lenient && DecimalMark.meansNoValue(text));
  }

  /**
   * The category spelt this way, or else the only one that is spelt nearly so, or that says the
   * same yes or no.
   */
  public int indexOf(String text) {
    int found = Arrays.binarySearch(categories, text);
    if (found >= 0) {
      return found;
    }
    Map<String, Integer> index = looseIndex;
    if (index == null) {
      index = new HashMap<>();
      for (int i = 0; i < categories.length; i++) {
        index.merge(loosely(categories[i]), i, (first, second) -> AMBIGUOUS);
      }
      looseIndex = index;
    }
    Integer near = index.get(loosely(text));
    return near != null ? near : FlagText.placeAmong(Arrays.asList(categories), text);
  }

  private String loosely(String text) {
    String plain = lenient ? CellText.plainWholeNumber(text) : text;
    if (!plain.equals(text)) {
      return plain;
    }

    // Each format has its own spelling of a list.
    if (lenient && ListText.marks(text)) {
      return ListText.items(text).toString();
    }
    StringBuilder folded = new StringBuilder();
    (lenient ? BLANKS.matcher(text).replaceAll(" ") : text)
        .codePoints()
        .forEach(c -> folded.appendCodePoint(Character.toLowerCase(Character.toUpperCase(c))));
    return folded.toString();
  }

  /** The same with further categories. */
  public CategoryEncoding plus(Collection<String> more) {
    return new CategoryEncoding(name, union(more), flagsGaps, lenient);
  }

  /** Two spellings of a category, such as Male and male, stay one unless the other has both. */
  @Override
  ColumnEncoding joined(ColumnEncoding other, boolean flags, List<String> words) {
    CategoryEncoding theirs = (CategoryEncoding) other;
    Map<Integer, Long> takers =
        Arrays.stream(theirs.categories)
            .collect(Collectors.groupingBy(this::indexOf, Collectors.counting()));
    List<String> more =
        Arrays.stream(theirs.categories)
            .filter(
                category -> indexOf(category) < 0 || takers.getOrDefault(indexOf(category), 0L) > 1)
            .toList();
    return new CategoryEncoding(name, union(more), flags, lenient || theirs.lenient);
  }

  /** The narrower encoding's categories are looked up in the wider, so that none is found twice. */
  @Override
  int[] placesIn(ColumnEncoding other) {
    CategoryEncoding theirs = (CategoryEncoding) other;
    int[] places = new int[categories.length];
    Arrays.fill(places, FeatureMatch.ZERO);
    boolean narrower = categories.length <= theirs.categories.length;
    for (int i = 0; i < Math.min(categories.length, theirs.categories.length); i++) {
      int found = narrower ? theirs.indexOf(categories[i]) : indexOf(theirs.categories[i]);
      if (found >= 0) {
        places[narrower ? i : found] = narrower ? found : i;
      }
    }
    return places;
  }

  private List<String> union(Collection<String> more) {
    return Stream.concat(Arrays.stream(categories), more.stream()).distinct().toList();
  }
}
