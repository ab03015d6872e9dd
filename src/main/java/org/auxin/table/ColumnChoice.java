package org.auxin.table;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.auxin.error.UserException;
import org.jspecify.annotations.Nullable;

/** Which columns are the id, the label and the features, and where each file keeps them. */
public final class ColumnChoice {
  final TableRequest request;
  final List<String> features = new ArrayList<>();
  final Set<String> text = new HashSet<>();

  /** The columns of the file that set the standard: the model's, or else the first one read. */
  final List<String> columns;

  final boolean header;
  @Nullable String label;
  private boolean labelFound;

  private ColumnChoice(TableRequest request, List<String> columns, boolean header) {
    this.request = request;
    this.columns = columns;
    this.header = header;
  }

  /** For a file whose features are in one vector: only the id and the label are chosen. */
  public static ColumnChoice besideVectors(TableRequest request) {
    return new ColumnChoice(request, List.of(), true);
  }

  /** The model's features, or else every column of the first file that has no other use. */
  public static ColumnChoice of(TableRequest request, Header first) {
    TableLayout trained = request.trained();
    if (trained != null) {
      ColumnChoice choice = new ColumnChoice(request, List.of(trained.columns), trained.header);
      choice.label = trained.label;
      for (TableLayout.Feature feature : trained.features) {
        choice.features.add(feature.name);
        if (feature.categories != null) {
          choice.text.add(feature.name);
        }
      }
      return choice;
    }
    ColumnChoice choice = new ColumnChoice(request, first.names, first.written);
    choice.chooseFeatures(first);
    return choice;
  }

  /** Whether labels are wanted and any file that was located has them. */
  public boolean isLabelled() {
    return labelFound;
  }

  /** For each cell of {@link Cells}, the file's column, or -1 if it has none. */
  public int[] locate(Header file) {
    Header named = withUsableNames(file);
    int[] places = new int[Cells.FIRST_FEATURE + features.size()];
    String id = request.id();
    places[Cells.ID] = id == null ? Header.ABSENT : named.require(id, "--id");
    places[Cells.LABEL] = request.wantsLabel() ? labelPlace(named) : Header.ABSENT;
    labelFound |= places[Cells.LABEL] != Header.ABSENT;
    for (int i = 0; i < features.size(); i++) {
      int place = named.find(features.get(i));
      if (place == Header.ABSENT) {
        throw named.lacks(
            features.get(i),
            request.trained() == null
                ? "Give all files the same columns, or use --set input.ignore=NAME."
                : "The model was trained with that column: add it.");
      }
      places[Cells.FIRST_FEATURE + i] = place;
    }
    return places;
  }

  /** The chosen cells of a row, given the places that {@link #locate} found. */
  public static String[] pick(String[] cells, int[] places) {
    String[] picked = new String[places.length];
    for (int i = 0; i < places.length; i++) {
      picked[i] = places[i] == Header.ABSENT ? "" : cells[places[i]];
    }
    return picked;
  }

  private void chooseFeatures(Header file) {
    Set<Integer> taken = new HashSet<>();
    int labelPlace = labelPlace(file);
    label = labelPlace == Header.ABSENT ? null : file.names.get(labelPlace);
    taken.add(labelPlace);
    String id = request.id();
    if (id != null) {
      taken.add(file.require(id, "--id"));
    }
    for (String name : request.ignored()) {
      taken.add(
          request.forModel() ? file.resolve(name) : file.require(name, "--set input.ignore=NAME"));
    }
    for (String name : request.text()) {
      text.add(file.names.get(file.require(name, "--set input.text=NAME")));
    }
    for (int i = 0; i < file.names.size(); i++) {
      String name = file.names.get(i);
      boolean rowName = name.equalsIgnoreCase("id") || (i == 0 && file.startsWithIndex);
      if (!taken.contains(i) && (!rowName || text.contains(name))) {
        features.add(name);
      }
    }
    if (features.isEmpty()) {
      throw UserException.of(
          "%s has no feature columns. Check the file, or name its delimiter with --set"
              + " input.delimiter=CHARACTER.",
          file.file);
    }
  }

  private int labelPlace(Header file) {
    // A misspelt --label must not let the real label slip in among the features.
    if (request.requiresLabel() || (request.label() != null && !request.forModel())) {
      return file.require(request.labelName(), "--label");
    }
    return request.label() == null
        ? file.find(request.labelName())
        : file.resolve(request.labelName());
  }

  /** Where either side has no header, columns can only be matched by their order. */
  private Header withUsableNames(Header file) {
    if (features.isEmpty() || (file.written && header)) {
      return file;
    }
    List<String> unlabelled = columns.stream().filter(name -> !name.equals(label)).toList();
    for (List<String> names : List.of(columns, unlabelled, features)) {
      if (names.size() == file.names.size()) {
        return file.written ? keepingIdAndLabel(file, names) : new Header(file.file, names, header);
      }
    }
    throw UserException.of(
        "%s has %d columns, but %s has %d, of which %d are features. Without a header in both,"
            + " columns are matched by order: give the same columns, with or without the label.",
        file.file,
        file.names.size(),
        request.trained() == null ? "the first file" : "the model's training file",
        columns.size(),
        features.size());
  }

  /** Features take the standard's numbers; the other columns keep a name that the user typed. */
  private Header keepingIdAndLabel(Header file, List<String> numbers) {
    List<String> names = new ArrayList<>(numbers);
    for (String typed : new String[] {request.id(), request.label()}) {
      int place = typed == null ? Header.ABSENT : file.find(typed);
      if (place != Header.ABSENT && !features.contains(names.get(place))) {
        names.set(place, typed);
      }
    }
    return new Header(file.file, names, true);
  }
}
