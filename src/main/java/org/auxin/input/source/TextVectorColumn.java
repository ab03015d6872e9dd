package org.auxin.input.source;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.input.files.Notes;
import org.auxin.table.encode.TableRequest;
import org.auxin.table.parse.VectorText;

/** Finds the column of a table in which each cell is a vector, such as "[0.1, 0.2]". */
public final class TextVectorColumn {
  /** The first rows, by which a column is judged. */
  public static final int ROWS_SEEN = 20;

  private TextVectorColumn() {}

  /** The only such column that the user has no other use for; and says which others go unused. */
  public static Optional<Integer> find(
      String file, List<String> names, List<String[]> rows, ReadOptions options) {
    if (options.spec().table().isPresent()) {
      return Optional.empty();
    }
    TableRequest request = options.tableRequest();
    List<String> taken = new ArrayList<>(request.ignored());
    taken.addAll(request.text());
    taken.add(options.idColumn().orElse(Columns.ID));
    taken.add(options.labelColumn().orElse(Columns.LABEL));
    List<Integer> free =
        IntStream.range(0, names.size())
            .filter(i -> taken.stream().noneMatch(names.get(i)::equalsIgnoreCase))
            .boxed()
            .toList();
    List<Integer> found =
        free.stream().filter(i -> rows.stream().anyMatch(row -> VectorText.marks(row[i]))).toList();
    if (found.size() > 1) {
      throw UserException.of(
          "%s has several columns of vectors: %s. Choose one with --set input.features=NAME.",
          file, String.join(", ", found.stream().map(names::get).toList()));
    }
    if (found.size() == 1 && free.size() > 1) {
      Notes.say(
          String.format(
              "Reading the vectors in column '%s' of %s, and no other column as features.",
              names.get(found.get(0)), file));
    }
    return found.stream().findFirst();
  }
}
