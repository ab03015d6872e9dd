package org.auxin.model.format;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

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
}
