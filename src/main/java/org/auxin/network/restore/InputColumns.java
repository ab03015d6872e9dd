package org.auxin.network.restore;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.network.PiecewiseEncoding;
import org.auxin.network.Refusal;
import org.auxin.network.Scaling;
import org.auxin.network.Vocabulary;
import org.auxin.network.means.LabelMeans;
import org.auxin.network.means.MeanGroup;
import org.auxin.table.encode.ColumnKind;
import org.auxin.table.encode.HashedEncoding;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.TableLayout;

/**
 * The columns that each of a network's inputs comes from. A label mean comes from all the columns
 * of its group, and an input that rare words share from all hashed columns.
 *
 * @param names those of a table, or else the numbers of the features, from 0
 */
public record InputColumns(List<String> names, int[][] ofInput) {
  private static final int MAX_UNNAMED = 1000;

  /** The names alone, of the columns of rows with this spec and width. */
  public static List<String> names(InputSpec spec, int width) {
    if (!hasNames(spec) && (width > MAX_UNNAMED || spec.image().isPresent())) {
      throw Refusal.EXPLAINED_FEATURES.exception();
    }
    return hasNames(spec)
        ? spec.columns()
        : IntStream.range(0, width).mapToObj(String::valueOf).toList();
  }

  public static InputColumns of(InputSpec spec, LabelMeans means, Scaling scaling) {
    List<String> names = names(spec, scaling.features());
    List<int[]> dense = ofDenseFeatures(hasNames(spec) ? spec : InputSpec.NONE, means, names);
    int[] hashed =
        spec.table().stream()
            .flatMap(table -> table.hashedColumns().stream())
            .mapToInt(names::indexOf)
            .toArray();
    List<int[]> inputs = new ArrayList<>();
    Vocabulary vocabulary = scaling.sparse();
    if (vocabulary != null) {
      List<int[]> alone = Arrays.stream(hashed).mapToObj(column -> new int[] {column}).toList();
      for (int feature : vocabulary.columns()) {
        inputs.add(
            feature < dense.size()
                ? dense.get(feature)
                : alone.get((feature - dense.size()) / HashedEncoding.SLOTS));
      }
      inputs.addAll(Collections.nCopies(vocabulary.buckets(), hashed));
    }
    PiecewiseEncoding encoding = scaling.dense().encoding();
    for (int input = 0; input < scaling.dense().inputs(); input++) {
      inputs.add(dense.get(encoding == null ? input : encoding.sources()[input]));
    }
    return new InputColumns(names, inputs.toArray(int[][]::new));
  }

  /** For each dense feature, label means included, the places of its columns among the names. */
  public static List<int[]> ofDenseFeatures(InputSpec spec, LabelMeans means, List<String> names) {
    Map<String, Integer> places = new HashMap<>();
    names.forEach(name -> places.put(name, places.size()));
    List<int[]> dense = new ArrayList<>();
    spec.table()
        .map(TableLayout::featureSources)
        .orElse(names)
        .forEach(name -> dense.add(new int[] {places.getOrDefault(name, 0)}));
    for (MeanGroup group : means.groups()) {
      dense.addAll(
          Collections.nCopies(
              group.features(), group.names().stream().mapToInt(names::indexOf).toArray()));
    }
    return dense;
  }

  /**
   * Adds an input's share, in equal parts, to those of its columns, which begin at {@code first}.
   */
  void add(int input, double share, double[] shares, int first) {
    for (int column : ofInput[input]) {
      shares[first + column] += share / ofInput[input].length;
    }
  }

  /** A table of one column of vectors is explained as those vectors would be. */
  private static boolean hasNames(InputSpec spec) {
    return spec.table()
        .filter(table -> table.features.length > 1 || table.features[0].kind() != ColumnKind.VECTOR)
        .isPresent();
  }
}
