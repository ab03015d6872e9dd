package org.auxin.table.infer;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.parse.Header;
import org.jspecify.annotations.Nullable;

/**
 * Which column names a table's rows, for files and DataFrames alike: the one asked for, in any
 * case. Without it rows go by their positions, and a warning names the column that looks like a
 * key.
 */
public final class RowNames {
  private RowNames() {}

  /** The column of this very name, or else the first that has it in another case. */
  public static Optional<String> find(List<String> columns, String name) {
    return columns.contains(name)
        ? Optional.of(name)
        : columns.stream().filter(column -> Header.alike(column, name)).findFirst();
  }

  /**
   * The column that probably names the rows: one with a key's name, or else the first candidate.
   *
   * @param spare the columns that have no other use, and could hold ids
   * @param features the columns whose values are features, which only their names give away
   */
  public static Optional<String> likelyKey(List<String> spare, List<String> features) {
    return find(spare, "id")
        .or(
            () ->
                Stream.concat(spare.stream(), features.stream())
                    .filter(KeyRules::isKeyName)
                    .findFirst())
        .or(() -> spare.stream().filter(name -> !name.isEmpty()).findFirst());
  }

  /**
   * The same among a file's columns, which are read for a model of this spec, if it is not empty.
   */
  public static Optional<String> likelyKey(
      List<String> columns, List<String> features, InputSpec spec) {
    List<String> used = new ArrayList<>(features);
    used.add("label");
    spec.labelColumn().ifPresent(used::add);
    spec.description().map(DataDescription::labelColumns).ifPresent(used::addAll);
    return likelyKey(
        columns.stream().filter(name -> find(used, name).isEmpty()).toList(),
        spec.isEmpty() ? features : List.of());
  }

  /**
   * The warning for rows that go by their positions, unless nothing else could have been meant.
   *
   * @param lacked the column that was asked for in vain
   * @param flag the setting that names this table's id column
   */
  public static Optional<String> warning(
      String table, @Nullable String lacked, Optional<String> likelyKey, String flag) {
    if (lacked == null && likelyKey.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        "The rows of "
            + table
            + " are named by their positions from 0"
            + (lacked == null ? ". " : ", since there is no column '" + lacked + "'. ")
            + likelyKey
                .map(
                    key ->
                        "If the column '" + key + "' names them, say so with " + flag + " " + key)
                .orElse("If another column names them, say so with " + flag)
            + ".");
  }
}
