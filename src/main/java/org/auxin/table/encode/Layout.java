package org.auxin.table.encode;

import com.google.gson.Gson;
import com.google.gson.JsonParseException;
import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import org.auxin.error.UserException;
import org.jspecify.annotations.Nullable;

/**
 * How a file became feature vectors, so that later files can be read the same way. Saved models
 * hold this as JSON: the field names are a stored format, to which fields may only be added.
 */
public final class Layout implements Serializable {

  private static final long serialVersionUID = 1L;
  private static final int VERSION = 2;

  /**
   * The oldest that can hold the layout, so that earlier releases refuse only what they misread.
   */
  private int version = 1;

  private final int width;
  private int @Nullable [] image;
  private @Nullable Integer indexBase;
  private @Nullable TableLayout table;
  private String @Nullable [] numericClasses;
  private @Nullable String binary;
  private @Nullable DataDescription description;

  public Layout(int width) {
    this.width = width;
  }

  public static Layout fromJson(String json) {
    Layout layout;
    try {
      layout = new Gson().fromJson(json, Layout.class);
    } catch (JsonParseException damage) {
      layout = null;
    }
    if (layout != null && layout.version > VERSION) {
      throw new UserException("The model's input layout is from a newer Auxin. Upgrade Auxin.");
    }
    if (layout == null || layout.width < 1) {
      throw new UserException("The model's input layout is damaged. Restore or retrain the model.");
    }
    return layout;
  }

  public String toJson() {
    return new Gson().toJson(this);
  }

  /** The length of a feature vector, after one-hot encoding. */
  public int width() {
    return width;
  }

  /** Height, width and channels, if the rows are images. The channel changes fastest. */
  public Optional<int[]> image() {
    return Optional.ofNullable(image).map(int[]::clone);
  }

  /** The columns, if the file was a table. */
  public Optional<TableLayout> table() {
    return Optional.ofNullable(table);
  }

  /** What was understood of the file, if it was read to learn its labels. */
  public Optional<DataDescription> description() {
    return Optional.ofNullable(description);
  }

  public Layout withDescription(DataDescription understood) {
    description = understood;
    return this;
  }

  public Optional<Integer> indexBase() {
    return Optional.ofNullable(indexBase);
  }

  /** How the training file spelt its classes, if all of them were numbers. */
  public List<String> numericClasses() {
    return numericClasses == null ? List.of() : List.of(numericClasses);
  }

  /** The type of the numbers in the training file's binary cells, if the user named it. */
  public Optional<String> binary() {
    return Optional.ofNullable(binary);
  }

  public Layout withBinary(String type) {
    binary = type;
    return this;
  }

  public Layout withRowShape(int[] shape) {
    if (shape.length == 2 || shape.length == 3) {
      image = new int[] {shape[0], shape[1], shape.length == 3 ? shape[2] : 1};
    }
    return this;
  }

  public Layout withIndexBase(int base) {
    indexBase = base;
    return this;
  }

  public Layout withTable(TableLayout columns) {
    table = columns;
    version = columns.isPlain() ? 1 : VERSION;
    return this;
  }

  public Layout withNumericClasses(List<String> spellings) {
    numericClasses = spellings.isEmpty() ? null : spellings.toArray(String[]::new);
    return this;
  }
}
