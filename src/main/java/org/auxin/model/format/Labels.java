package org.auxin.model.format;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A classifier's classes in the order of its outputs; none for a regression.
 *
 * @param names each label as text
 * @param type the type that predictions have in a DataFrame
 * @param integers whether the labels came in a column of integers; their names are still doubles
 */
public record Labels(List<String> names, Type type, boolean integers) implements Serializable {
  public static final Labels NONE = new Labels(List.of(), Type.NUMBER);

  /** The kinds of label column. */
  public enum Type {
    NUMBER,
    TEXT,
    BOOLEAN
  }

  public Labels(List<String> names, Type type) {
    this(names, type, false);
  }

  /** Sorts labels by value if all are numbers, and otherwise as text. */
  public static Labels sorted(Collection<String> names, Type type) {
    Comparator<String> order =
        names.stream().allMatch(name -> number(name).isPresent())
            ? Comparator.comparing((String name) -> number(name).orElseThrow())
                .thenComparing(Comparator.naturalOrder())
            : Comparator.naturalOrder();
    return new Labels(names.stream().sorted(order).toList(), type);
  }

  /** A class's label in the type that the user gave it. */
  public Object value(int index) {
    return switch (type) {
      case NUMBER -> Double.valueOf(names.get(index));
      case BOOLEAN -> Boolean.valueOf(names.get(index));
      case TEXT -> names.get(index);
    };
  }

  public static Optional<BigDecimal> number(String label) {
    try {
      return Optional.of(new BigDecimal(label));
    } catch (NumberFormatException e) {
      return Optional.empty();
    }
  }

  /**
   * The classes of all these, spelt as the first that has each spells it, and of the first one's
   * type if that can hold them.
   */
  public static Labels joined(List<Labels> all) {
    Labels first = all.get(0);
    List<String> names = new ArrayList<>(first.names);
    for (Labels other : all) {
      int[] places = other.placesIn(new Labels(List.copyOf(names), first.type));
      IntStream.range(0, places.length)
          .filter(i -> places[i] < 0)
          .forEach(i -> names.add(other.names.get(i)));
    }
    if (names.size() == first.names.size()) {
      return first;
    }
    boolean fits =
        names.stream()
            .allMatch(
                name ->
                    first.type == Type.NUMBER
                        ? number(name).isPresent()
                        : name.equalsIgnoreCase("true") || name.equalsIgnoreCase("false"));
    boolean whole =
        fits
            && first.integers
            && names.stream()
                .allMatch(name -> number(name).orElseThrow().stripTrailingZeros().scale() <= 0);
    return new Labels(sorted(names, first.type).names, fits ? first.type : Type.TEXT, whole);
  }

  /**
   * Each class's place among other labels, or -1. A class that they spell nearly so is the same,
   * unless these labels have both spellings.
   */
  public int[] placesIn(Labels other) {
    ClassIndex theirs = new ClassIndex(other.names);
    ClassIndex own = new ClassIndex(names);
    return names.stream()
        .mapToInt(
            name ->
                theirs.of(name) >= 0 || own.loosely(name) < 0
                    ? theirs.of(name)
                    : theirs.loosely(name))
        .toArray();
  }
}
