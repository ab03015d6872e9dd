package org.auxin.table.encode;

import com.google.gson.annotations.JsonAdapter;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DateOrder;
import org.jspecify.annotations.Nullable;

/** A table's part of the layout that models store. The field names are a stored format. */
public final class TableLayout implements Serializable {

  @JsonAdapter(ColumnKind.Adapter.class)
  public final ColumnEncoding[] features;

  /** Every column of the training file in its order, to make sense of a file with no header. */
  public final String[] columns;

  public final boolean header;
  public final @Nullable String label;

  /** Training's treatment of empty fields. */
  final MissingValuePolicy missing;

  /** By column, the share of the training rows whose categories were too rare for a feature. */
  private final @Nullable TreeMap<String, Double> rareShares;

  public TableLayout(
      ColumnEncoding[] features,
      String[] columns,
      boolean header,
      @Nullable String label,
      MissingValuePolicy missing,
      Map<String, Double> rareShares) {
    this.features = features;
    this.columns = columns;
    this.header = header;
    this.label = label;
    this.missing = missing;
    this.rareShares = rareShares.isEmpty() ? null : new TreeMap<>(rareShares);
  }

  public double rareShare(String column) {
    return rareShares == null ? 0 : rareShares.getOrDefault(column, 0.0);
  }

  /** For each dense feature, the name of the column that it comes from. */
  public List<String> featureSources() {
    return Arrays.stream(features)
        .flatMap(feature -> Collections.nCopies(feature.width(), feature.name).stream())
        .toList();
  }

  public int width() {
    return denseWidth() + Arrays.stream(features).mapToInt(ColumnEncoding::slots).sum();
  }

  /** The features that come before the hashed ones. */
  public int denseWidth() {
    return Arrays.stream(features).mapToInt(ColumnEncoding::width).sum();
  }

  /** Whether a gap gets zeros, and not what its column fills in. */
  public boolean fillsGapsWithZeros() {
    return missing == MissingValuePolicy.ZERO;
  }

  /** The place of a column's first dense feature. */
  public int start(String column) {
    return Arrays.stream(features)
        .takeWhile(feature -> !feature.name.equals(column))
        .mapToInt(ColumnEncoding::width)
        .sum();
  }

  /** The features that tell a column's category, if it has categories. */
  public Optional<CategoryFeatures> categories(String column) {
    int slots = denseWidth() + hashedColumns().indexOf(column) * HashedEncoding.SLOTS;
    return feature(column).flatMap(encoding -> encoding.categoryFeatures(start(column), slots));
  }

  /** The columns of words or of very many categories, which make the rows sparse. */
  public List<String> hashedColumns() {
    return Arrays.stream(features)
        .filter(feature -> feature.slots() > 0)
        .map(feature -> feature.name)
        .toList();
  }

  /** The feature columns that hold neither numbers nor vectors. */
  public List<String> columnsOtherThanNumbers() {
    return Arrays.stream(features)
        .filter(
            feature -> feature.kind() != ColumnKind.NUMBER && feature.kind() != ColumnKind.VECTOR)
        .map(feature -> feature.name)
        .toList();
  }

  /** Whether a feature stands for a word of a sentence. */
  public boolean isWord(int feature) {
    for (int i = 0, end = denseWidth(); i < features.length && feature >= end; i++) {
      end += features[i].slots();
      if (feature < end) {
        return features[i].kind() == ColumnKind.WORDS;
      }
    }
    return false;
  }

  public List<String> featureColumns() {
    return Arrays.stream(features).map(feature -> feature.name).toList();
  }

  /** The feature columns that had gaps in training, and flag them. */
  public List<String> columnsWithGaps() {
    return Arrays.stream(features)
        .filter(feature -> feature.flagsGaps)
        .map(feature -> feature.name)
        .toList();
  }

  /** Whether this feature column holds a vector in each cell. */
  public boolean takesVectors(String column) {
    return Arrays.stream(features)
        .anyMatch(feature -> feature.name.equals(column) && feature.kind() == ColumnKind.VECTOR);
  }

  /** The meaning of each column's features. Models with equal encodings take the same rows. */
  public List<List<String>> encoding() {
    return Arrays.stream(features)
        .map(
            feature ->
                Stream.concat(
                        Stream.of(feature.name, feature.kind().word(), "" + feature.flagsGaps),
                        feature.meaning().stream())
                    .toList())
        .toList();
  }

  /**
   * The featurizer of rows that a {@code ColumnChoice} picked for this model, read as the request
   * says.
   */
  public Featurizer featurizer(TableRequest request) {
    DateOrder dates = request.dateOrder();
    ColumnEncoding[] columns =
        Arrays.stream(features)
            .map(
                column ->
                    dates != null && column instanceof TimeEncoding time ? time.in(dates) : column)
            .toArray(ColumnEncoding[]::new);
    return new Featurizer(
        columns,
        IntStream.range(0, features.length).map(i -> Cells.FIRST_FEATURE + i).toArray(),
        request.missing(),
        request.refusesUnseen());
  }

  /** The featurizer of rows that hold the {@link #featureColumns} alone, as training left it. */
  public Featurizer featurizer() {
    return new Featurizer(
        features, IntStream.range(0, features.length).toArray(), missing.afterTraining(), false);
  }

  /**
   * Whether releases that knew only plain numbers and categories would read tables the same way.
   */
  public boolean isPlain() {
    return missing != MissingValuePolicy.FILL
        && Arrays.stream(features)
            .allMatch(
                feature ->
                    feature.gapWords == null
                        && (feature.kind() == ColumnKind.NUMBER
                            || feature.kind() == ColumnKind.CATEGORY));
  }

  /** Whether the training file had this column, whatever became of it. */
  public boolean hadColumn(String name) {
    return Arrays.asList(columns).contains(name);
  }

  public Optional<String> labelColumn() {
    return Optional.ofNullable(label);
  }

  /** The same table with other encodings of its columns. */
  public TableLayout with(List<ColumnEncoding> encodings) {
    return with(encodings, missing);
  }

  TableLayout with(List<ColumnEncoding> encodings, MissingValuePolicy policy) {
    return new TableLayout(
        encodings.toArray(ColumnEncoding[]::new),
        columns,
        header,
        label,
        policy,
        rareShares == null ? Map.of() : rareShares);
  }

  /** The encoding of a column, if it is a feature. */
  public Optional<ColumnEncoding> feature(String column) {
    return Arrays.stream(features).filter(feature -> feature.name.equals(column)).findFirst();
  }
}
