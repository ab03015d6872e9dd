package org.auxin.table.encode;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.auxin.config.FlagSpelling;
import org.auxin.error.UserException;

/**
 * Joins the specs of models that were trained apart. Columns and categories are matched by name,
 * and the features of LIBSVM files by index.
 */
public final class SpecJoin {
  private SpecJoin() {}

  /**
   * The spec that has every feature of these. It reads files as the first does.
   *
   * @throws UserException naming the first column that cannot be joined
   */
  public static InputSpec of(List<InputSpec> specs) {
    InputSpec first = specs.get(0);
    for (int i = 1; i < specs.size(); i++) {
      if (specs.get(i).table().isPresent() != first.table().isPresent()) {
        throw UserException.of(
            "Model %d differs from the first in its features: one takes a table's columns, and the other vectors. Merge only models of one kind of rows.",
            i + 1);
      }
    }
    if (specs.stream().anyMatch(InputSpec::isEmpty)) {
      return first;
    }
    InputSpec joined = first;
    List<ColumnEncoding> columns = List.of();
    if (first.table().isPresent()) {
      columns = columns(specs);
      boolean fills =
          specs.stream().anyMatch(spec -> table(spec).missing == MissingValuePolicy.FILL);
      joined =
          first.withFeaturesOf(
              InputSpec.of(
                  table(first)
                      .with(columns, fills ? MissingValuePolicy.FILL : table(first).missing)));
    } else if (specs.stream().allMatch(spec -> spec.indexBase().isPresent())) {
      int base =
          specs.stream().mapToInt(spec -> spec.indexBase().orElseThrow()).min().orElseThrow();
      int end =
          specs.stream()
              .mapToInt(spec -> spec.indexBase().orElseThrow() + spec.width())
              .max()
              .orElseThrow();
      joined = first.withFeaturesOf(new InputSpec(end - base)).withIndexBase(base);
    }
    joined =
        joined.withNumericClasses(
            specs.stream().flatMap(spec -> spec.numericClasses().stream()).distinct().toList());
    return first.description().isEmpty()
        ? joined
        : joined.withDescription(
            DataDescription.pooled(
                specs.stream().flatMap(spec -> spec.description().stream()).toList(), columns));
  }

  private static List<ColumnEncoding> columns(List<InputSpec> specs) {
    Map<String, ColumnEncoding> joined = new LinkedHashMap<>();
    for (int i = 0; i < specs.size(); i++) {
      for (ColumnEncoding column : table(specs.get(i)).features) {
        ColumnEncoding earlier = joined.get(column.name);
        if (earlier != null) {
          checkAlike(earlier, column, i + 1);
        }
        joined.put(column.name, earlier == null ? column : earlier.joinedWith(column));
      }
    }
    for (int i = 0; i < specs.size(); i++) {
      for (String name : joined.keySet()) {
        if (table(specs.get(i)).feature(name).isEmpty() && !wasLeftOut(specs.get(i), name)) {
          throw UserException.of(
              "Model %d has no column '%s' among its features, as another has. Train all on the same columns; %s leaves it out.",
              i + 1, name, FlagSpelling.set("input.ignore", name));
        }
      }
    }
    return List.copyOf(joined.values());
  }

  /** Whether the model's rows had the column, but nothing to learn from in it. */
  private static boolean wasLeftOut(InputSpec spec, String name) {
    return spec.description().stream()
        .flatMap(description -> description.columns().stream())
        .anyMatch(column -> column.name.equals(name) && column.isLeftOutUnasked());
  }

  private static void checkAlike(ColumnEncoding earlier, ColumnEncoding column, int model) {
    if (earlier.kind() != column.kind()) {
      throw UserException.of(
          "Column '%s' is of the kind '%s' in model %d, but '%s' in an earlier one. Train all with %s to read it as categories, or continue all from one model.",
          column.name,
          column.kind().word(),
          model,
          earlier.kind().word(),
          FlagSpelling.set("input.text", column.name));
    }
    if (column.kind() == ColumnKind.VECTOR && earlier.values() != column.values()) {
      throw UserException.of(
          "Column '%s' has vectors of %d values in model %d, but of %d in an earlier one. Train all on vectors of one kind.",
          column.name, column.values(), model, earlier.values());
    }
  }

  private static TableLayout table(InputSpec spec) {
    return spec.table().orElseThrow();
  }
}
