package org.auxin.table.encode;

import com.google.gson.Gson;
import com.google.gson.JsonParseException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.auxin.error.UserException;
import org.jspecify.annotations.Nullable;

/**
 * The rows that a model takes: its width and form, and for a table the encoding of its columns and
 * its labels. It is immutable. Models, indexes and columns of features store it as JSON, so the
 * field names are a stored format, to which fields may only be added.
 */
public final class InputSpec implements Serializable {
  private static final int VERSION = 3;

  /** The spec of vectors that the user made, of which Auxin knows nothing. It is never stored. */
  public static final InputSpec NONE = new InputSpec(0);

  /** The oldest that can hold the spec, so that earlier releases refuse only what they misread. */
  private int version = 1;

  private final int width;
  private int @Nullable [] image;
  private @Nullable Integer indexBase;
  private @Nullable TableLayout table;
  private String @Nullable [] numericClasses;
  private @Nullable String binary;
  private @Nullable DataDescription description;

  /** Vectors of this width. */
  public InputSpec(int width) {
    this.width = width;
  }

  /** The spec that {@link #toJson} wrote. */
  public static InputSpec fromJson(String json) {
    if (json.isEmpty()) {
      return NONE;
    }
    InputSpec spec;
    try {
      spec = new Gson().fromJson(json, InputSpec.class);
    } catch (JsonParseException damage) {
      spec = null;
    }
    if (spec != null && spec.version > VERSION) {
      throw new UserException("The model's input layout is from a newer Auxin. Upgrade Auxin.");
    }
    if (spec == null || spec.width < 1) {
      throw new UserException("The model's input layout is damaged. Restore or retrain the model.");
    }
    return spec;
  }

  /** Empty for {@link #NONE}. */
  public String toJson() {
    return isEmpty() ? "" : new Gson().toJson(this);
  }

  public boolean isEmpty() {
    return width == 0;
  }

  /** The length of a feature vector, after one-hot encoding. */
  public int width() {
    return width;
  }

  /** Height, width and channels, if the rows are images. The channel changes fastest. */
  public Optional<int[]> image() {
    return Optional.ofNullable(image).map(int[]::clone);
  }

  /** The encoding of the columns, if the rows are a table's. */
  public Optional<TableLayout> table() {
    return Optional.ofNullable(table);
  }

  /** The columns that the features are made of; none unless the rows are a table's. */
  public List<String> columns() {
    return table == null ? List.of() : table.featureColumns();
  }

  /** Whether some columns are hashed, which makes the rows sparse. */
  public boolean hasHashedColumns() {
    return table != null && !table.hashedColumns().isEmpty();
  }

  public Optional<String> labelColumn() {
    return table().flatMap(TableLayout::labelColumn);
  }

  /** The description of the rows, if they were read to learn their labels. */
  public Optional<DataDescription> description() {
    return Optional.ofNullable(description);
  }

  /** The first index of a LIBSVM file. */
  public Optional<Integer> indexBase() {
    return Optional.ofNullable(indexBase);
  }

  /** Whether both are of LIBSVM files, in which an index stands for different features. */
  public boolean numbersFeaturesUnlike(InputSpec other) {
    return indexBase != null
        && other.indexBase != null
        && (!indexBase.equals(other.indexBase) || width != other.width);
  }

  /** The training file's spelling of its classes, if all of them were numbers. */
  public List<String> numericClasses() {
    return numericClasses == null ? List.of() : List.of(numericClasses);
  }

  /** The type of the numbers in the training file's binary fields, if the user named it. */
  public Optional<String> binary() {
    return Optional.ofNullable(binary);
  }

  public InputSpec withDescription(DataDescription understood) {
    return changed(copy -> copy.description = understood);
  }

  public InputSpec withBinary(Optional<String> type) {
    return changed(copy -> copy.binary = type.orElse(null));
  }

  /** The same for rows of this shape, which are images if it has two axes or three. */
  public InputSpec withRowShape(int[] shape) {
    return shape.length == 2 || shape.length == 3
        ? changed(
            copy -> copy.image = new int[] {shape[0], shape[1], shape.length == 3 ? shape[2] : 1})
        : this;
  }

  public InputSpec withIndexBase(int base) {
    return changed(copy -> copy.indexBase = base);
  }

  public InputSpec withNumericClasses(List<String> names) {
    return changed(
        copy -> copy.numericClasses = names.isEmpty() ? null : names.toArray(String[]::new));
  }

  /** The spec of a table with this encoding. */
  public static InputSpec of(TableLayout table) {
    InputSpec spec = new InputSpec(table.width());
    spec.table = table;
    boolean pairs =
        Arrays.stream(table.features)
            .anyMatch(column -> column instanceof WordsEncoding words && words.pairs);
    spec.version = table.isPlain() ? 1 : pairs ? VERSION : 2;
    return spec;
  }

  /** The same, with the features of a spec that has nothing else. */
  public InputSpec withFeaturesOf(InputSpec bare) {
    return copied(bare, copy -> {});
  }

  private InputSpec changed(Consumer<InputSpec> change) {
    return copied(table == null ? new InputSpec(width) : of(table), change);
  }

  private InputSpec copied(InputSpec copy, Consumer<InputSpec> change) {
    copy.image = image;
    copy.indexBase = indexBase;
    copy.numericClasses = numericClasses;
    copy.binary = binary;
    copy.description = description;
    change.accept(copy);
    return copy;
  }

  /**
   * Refuses a file whose rows have another width, unless this spec is empty.
   *
   * @param counterpart the other vectors whose spec this is; null if it is a model's
   */
  public void requireWidth(String file, int found, @Nullable String counterpart) {
    if (!isEmpty() && width() != found) {
      throw counterpart != null
          ? UserException.of(
              "%s has %d features a row, but %s has %d. Give vectors of the same kind.",
              file, found, counterpart, width())
          : UserException.of(
              "%s has %d features a row, but the model takes %d. Give it data like its training data.",
              file, found, width());
    }
  }
}
