package org.auxin.table.infer;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.auxin.table.encode.CategoryEncoding;
import org.auxin.table.encode.ColumnEncoding;
import org.auxin.table.encode.ColumnKind;
import org.auxin.table.encode.MissingValuePolicy;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.encode.TableRequest;
import org.auxin.table.encode.TimeEncoding;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.Wording;

/** Finds where later rows are unlike those of training in a way that the model cannot notice. */
public final class TableDrift {
  private TableDrift() {}

  /** The warnings for a survey of the columns that a model takes. */
  public static List<String> warnings(ColumnChoice choice, TableStatistics survey, String file) {
    TableRequest request = choice.request;
    TableLayout trained = Objects.requireNonNull(request.trained());
    ColumnEncoding[] encodings = trained.features;
    List<String> warnings = new ArrayList<>();
    for (int i = 0; i < encodings.length; i++) {
      ColumnEncoding encoding = encodings[i];
      ColumnStatistics column = survey.columns[Cells.FIRST_FEATURE + i];
      long gaps = column.empties + (encoding.kind() == ColumnKind.CATEGORY ? 0 : column.noValues);
      if (gaps > 0 && !encoding.flagsGaps && request.missing() == MissingValuePolicy.FILL) {
        warnings.add(
            String.format(
                "%s has %s in column '%s', which had none in training. Gaps are filled in.",
                file, Wording.count(gaps, "gap"), encoding.name));
      }
      if (encoding instanceof TimeEncoding time && time.zoned != null && column.times != null) {
        zones(time, time.zoned, column.times, file).ifPresent(warnings::add);
      }
      CategoryEncoding known = encoding.oneHot().orElse(null);
      if (known != null && !request.refusesUnseen()) {
        List<String> unseen = column.values.keySet().stream().filter(known::isUnseen).toList();
        long rows = unseen.stream().mapToLong(value -> column.values.getOrDefault(value, 0L)).sum();
        // Rare values had no feature in training either, and the model is used to so many.
        if ((double) rows > (trained.rareShare(encoding.name) + 0.1) * (double) survey.rows) {
          warnings.add(
              String.format(
                  "In %s of %s, column '%s' has a category that the model does not know, such as %s.%s",
                  Wording.count(rows, "row"),
                  file,
                  encoding.name,
                  Wording.quoted(unseen.subList(0, 1)),
                  IntStream.rangeClosed(1, 4)
                          .anyMatch(zeros -> !known.isUnseen("0".repeat(zeros) + unseen.get(0)))
                      ? " It has lost its leading zeros: read the column as text."
                      : ""));
        }
      }
    }
    return warnings;
  }

  private static Optional<String> zones(
      TimeEncoding column, boolean hadZones, TimeStatistics times, String file) {
    if (hadZones ? times.zoned == times.count || !times.hasClock : times.zoned == 0) {
      return Optional.empty();
    }
    return Optional.of(
        String.format(
            hadZones
                ? "In %s, column '%s' has times without a zone, and training's had one. They are taken for UTC; if they are not, give them their zone."
                : "In %s, column '%s' has times with a zone, and training's had none. Each is read by its own clock, and a Spark timestamp by the session's.",
            file,
            column.name));
  }
}
