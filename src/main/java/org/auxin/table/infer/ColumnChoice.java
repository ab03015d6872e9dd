package org.auxin.table.infer;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.error.UserException;
import org.auxin.table.encode.ColumnEncoding;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.ExtraColumn;
import org.auxin.table.encode.MissingValuePolicy;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.encode.TableRequest;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.Header;
import org.jspecify.annotations.Nullable;

/** Which columns are the id, the label and the features, and where each file keeps them. */
public final class ColumnChoice {

  final TableRequest request;
  final List<String> features = new ArrayList<>();

  /** The features whose every value is a category. */
  final Set<String> text = new HashSet<>();

  /** The features that the user has called categories, or words. */
  final Set<String> categorical = new HashSet<>();

  final Set<String> words = new HashSet<>();

  /** The features that a typed table stores as text, though it stores others as numbers. */
  final Set<String> storedAsText = new HashSet<>();

  /** The features that are never left out. */
  final Set<String> kept = new HashSet<>();

  /** The columns that are no features whatever they hold, each with the reason. */
  final Map<String, String> leftOut = new LinkedHashMap<>();

  /** The features that some files may lack, each with the first file that does. */
  final Map<String, String> partial = new LinkedHashMap<>();

  private List<Header> files = List.of();

  /** The columns of the file that set the standard: the model's, or else the first one read. */
  final List<String> columns;

  final boolean header;
  @Nullable String label;
  private boolean labelFound;

  /** Whether a file that was located has the column of weights. */
  boolean weighted;

  /** Whether a file that was located has the column of sites. */
  boolean sited;

  private ColumnChoice(TableRequest request, List<String> columns, boolean header) {
    this.request = request;
    this.columns = columns;
    this.header = header;
  }

  /** For a file whose features are in one vector: only the id and the label are chosen. */
  public static ColumnChoice besideVectors(TableRequest request) {
    return new ColumnChoice(request, List.of(), true);
  }

  /** The model's features, or else every column of the files that has no other use. */
  public static ColumnChoice of(TableRequest request, List<Header> files) {
    TableLayout trained = request.trained();
    ColumnChoice choice;
    if (trained != null) {
      choice = new ColumnChoice(request, List.of(trained.columns), trained.header);
      choice.label = trained.label;
      for (ColumnEncoding feature : trained.features) {
        choice.features.add(feature.name);
        if (feature.namesCategories()) {
          choice.text.add(feature.name);
        }
      }
    } else {
      Header all = request.learns() ? files.get(0).joinedWith(files) : files.get(0);
      choice = new ColumnChoice(request, all.names, all.written);
      choice.chooseFeatures(all);
    }
    choice.files = files;
    return choice;
  }

  /** The columns that may become features, in the order of their cells. */
  public List<String> features() {
    return Collections.unmodifiableList(features);
  }

  /** The columns with a name in the first file that have no use. */
  List<String> unused() {
    Header file = files.get(0);
    Set<Integer> used = Arrays.stream(locate(file)).boxed().collect(Collectors.toSet());
    return IntStream.range(0, file.names.size())
        .filter(i -> file.written && !used.contains(i))
        .mapToObj(file.names::get)
        .toList();
  }

  public boolean isCategorical(String feature) {
    return text.contains(feature);
  }

  /** Records that a feature is stored as text, in a table that stores others as numbers. */
  public void markAsText(String feature) {
    storedAsText.add(feature);
  }

  /** Leaves out a column that the reader cannot offer, unless a model takes it. */
  public void withdraw(String column, String reason) {
    if (request.trained() == null && features.remove(column)) {
      leftOut.put(column, reason);
    }
  }

  /** Records that of a file's columns only one, of vectors, is read as features. */
  public void takeOnly(Header file, int vectors) {
    int[] places = locate(file);
    for (int i = 0; i < file.names.size(); i++) {
      int place = i;
      if (i != vectors
          && Arrays.stream(places, 0, Cells.FIRST_FEATURE).noneMatch(own -> own == place)) {
        leftOut.put(
            file.names.get(i),
            "the features are the vectors in '" + file.names.get(vectors) + "' alone");
      }
    }
  }

  /** Whether labels are wanted and any file that was located has them. */
  public boolean isLabelled() {
    return labelFound;
  }

  /** The number of a row's cells. Any extra columns follow the features. */
  public int cells() {
    return Cells.FIRST_FEATURE + features.size() + request.extras().size();
  }

  /** For each cell of {@link Cells}, the file's column, or -1 if it has none. */
  public int[] locate(Header file) {
    Header named = withUsableNames(file);
    int[] places = new int[cells()];
    for (int i = 0; i < request.extras().size(); i++) {
      ExtraColumn extra = request.extras().get(i);
      places[Cells.FIRST_FEATURE + features.size() + i] =
          named.require(extra.name(), extra.role().flag);
    }
    String id = request.id();
    places[Cells.ID] = id == null ? Header.ABSENT : named.require(id, "--id");
    places[Cells.LABEL] = request.wantsLabel() ? labelPlace(named) : Header.ABSENT;
    places[Cells.WEIGHT] = trainingPlace(named, request.weight(), "--weight");
    places[Cells.SITE] = trainingPlace(named, request.site(), "--site");
    sited |= places[Cells.SITE] != Header.ABSENT;
    weighted |= places[Cells.WEIGHT] != Header.ABSENT;
    labelFound |= places[Cells.LABEL] != Header.ABSENT;
    if (label == null && features.isEmpty() && labelFound) {
      label = places[Cells.LABEL] == Header.ABSENT ? null : named.names.get(places[Cells.LABEL]);
    }
    for (int i = 0; i < features.size(); i++) {
      int place = named.find(features.get(i));
      if (place == Header.ABSENT && mayBeAbsent(features.get(i))) {
        partial.putIfAbsent(features.get(i), file.file);
      } else if (place == Header.ABSENT) {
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

  /** A column that only some files have is a gap in the others, if gaps are allowed. */
  private boolean mayBeAbsent(String feature) {
    return request.missing() != MissingValuePolicy.REFUSE
        && files.stream().anyMatch(file -> file.find(feature) != Header.ABSENT);
  }

  private void chooseFeatures(Header file) {
    int labelPlace = labelPlace(file);
    label = labelPlace == Header.ABSENT ? null : file.names.get(labelPlace);
    Map<Integer, String> reasons = new HashMap<>();
    for (String name : request.ignored()) {
      reasons.put(
          request.forModel() ? file.resolve(name) : file.require(name, "--set input.ignore=NAME"),
          "input.ignore names it");
    }
    String id = request.id();
    if (id != null) {
      reasons.put(file.require(id, "--id"), DataDescription.NAMES_ROWS);
    }
    if (request.weight() != null) {
      reasons.put(trainingPlace(file, request.weight(), "--weight"), "--weight names it");
    }
    if (request.site() != null) {
      reasons.put(trainingPlace(file, request.site(), "--site"), "--site names it");
    }
    for (String name : request.text()) {
      text.add(file.names.get(file.require(name, "--set input.text=NAME")));
    }
    for (String name : request.kept()) {
      kept.add(file.names.get(file.require(name, "--set input.keep=NAME")));
    }
    for (ExtraColumn extra : request.extras()) {
      int place = file.require(extra.name(), extra.role().flag);
      if (extra.role() != ExtraColumn.Role.TIME) {
        reasons.put(place, extra.role().flag + " names it");
      }
    }
    request
        .kinds()
        .categorical()
        .forEach(name -> categorical.add(file.names.get(file.require(name, "--categorical"))));
    request
        .kinds()
        .words()
        .forEach(name -> words.add(file.names.get(file.require(name, "--text"))));
    words.stream()
        .filter(name -> categorical.contains(name) || text.contains(name))
        .findFirst()
        .ifPresent(
            name -> {
              throw UserException.of(
                  "Column '%s' is named both as words and as categories. Leave it out of --text or of the other.",
                  name);
            });
    Stream.of(text, categorical, words).forEach(kept::addAll);
    for (int i = 0; i < file.names.size(); i++) {
      String name = file.names.get(i);
      if (!kept.contains(name) && (file.isIndex(i) || name.equalsIgnoreCase("id"))) {
        reasons.putIfAbsent(i, file.isIndex(i) ? "a row index" : "a key, by its name");
      }
      if (i != labelPlace) {
        Optional.ofNullable(reasons.get(i))
            .ifPresentOrElse(reason -> leftOut.put(name, reason), () -> features.add(name));
      }
    }
    if (features.isEmpty()) {
      throw new NoFeaturesException(
          UserException.of(
              "%s has no feature columns. Check the file, or name its delimiter with --set"
                  + " input.delimiter=CHARACTER.",
              file.file));
    }
  }

  /** The place of a column that only training uses, which validation rows need not have. */
  private int trainingPlace(Header file, @Nullable String column, String flag) {
    if (column == null) {
      return Header.ABSENT;
    }
    int place =
        request.forModel() && !request.grows() ? file.resolve(column) : file.require(column, flag);
    if (place != Header.ABSENT && place == labelPlace(file)) {
      throw UserException.of("%s names the label, %s. Name another column.", flag, column);
    }
    return place;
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
