package org.auxin.input.graph;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.auxin.input.files.Notes;
import org.auxin.input.source.Columns;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.TableLayout;

/** Finds the column by which a graph's edges name its nodes. */
final class IdColumn {
  /** In order of preference, in lower case and without anything but letters. */
  static final List<String> USUAL =
      List.of("id", "nodeid", "node", "vertexid", "vertex", "nid", "vid", "nodeidx", "nodeindex");

  /** Such as user_id, txId or ID_paper, but not paid. */
  private static final Pattern SOME_ID =
      Pattern.compile("(?i:.*[ _.-](id|key)|id[ _.-].*|key|name)|.*[a-z0-9](Id|ID)");

  private IdColumn() {}

  /** The column, or none for positions. It says what it chose, unless that goes without saying. */
  static Optional<String> find(String file, List<String> columns, GraphReading reading) {
    if (reading.nodes().idColumn().isPresent() || columns.isEmpty()) {
      return reading.nodes().idColumn();
    }
    Optional<String> plain = columns.stream().filter(Columns.ID::equalsIgnoreCase).findFirst();
    if (plain.isPresent()) {
      return plain;
    }
    // A column that training saw and did not take for the id is not taken for it now.
    Optional<TableLayout> trained = reading.spec().table();
    List<String> open =
        columns.stream()
            .filter(name -> !reading.nodes().hasOtherUseFor(name))
            .filter(name -> trained.map(table -> !table.hadColumn(name)).orElse(true))
            .toList();
    Optional<String> found =
        reading
            .spec()
            .description()
            .flatMap(DataDescription::idColumn)
            .filter(columns::contains)
            .or(() -> USUAL.stream().flatMap(usual -> named(open, usual)).findFirst())
            .or(
                () ->
                    columns.stream()
                        .filter(name -> !name.isEmpty())
                        .limit(1)
                        .filter(name -> open.contains(name) && SOME_ID.matcher(name).matches())
                        .findFirst());
    Notes.say(
        found
            .map(
                name ->
                    String.format(
                        "Taking the column '%s' of %s for the nodes' ids; --id names another.",
                        name, file))
            .orElseGet(
                () ->
                    String.format(
                        "Warning: %s has no column known to hold ids, so edges name its rows by their positions from 0. If a column holds the ids, name it with --id.",
                        file)));
    return found;
  }

  private static Stream<String> named(List<String> columns, String usual) {
    return columns.stream()
        .filter(name -> name.toLowerCase(Locale.ROOT).replaceAll("[ _.:-]", "").equals(usual));
  }
}
