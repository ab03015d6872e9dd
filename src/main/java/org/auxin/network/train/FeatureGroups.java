package org.auxin.network.train;

import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The columns of a table, each with the features that were made from it.
 *
 * @param features for each column, the places of its features in a row
 */
public record FeatureGroups(List<String> names, List<int[]> features) implements Serializable {
  public static final FeatureGroups NONE = new FeatureGroups(List.of(), List.of());

  /** Groups features by the places of each one's columns among the names. */
  public static FeatureGroups of(List<String> names, List<int[]> columnsOfFeature) {
    List<IntStream.Builder> groups = names.stream().map(name -> IntStream.builder()).toList();
    for (int feature = 0; feature < columnsOfFeature.size(); feature++) {
      for (int column : columnsOfFeature.get(feature)) {
        groups.get(column).add(feature);
      }
    }
    return new FeatureGroups(names, groups.stream().map(group -> group.build().toArray()).toList());
  }

  /** Groups features by the name of each one's column. */
  public static FeatureGroups of(List<String> columnOfFeature) {
    List<String> names = columnOfFeature.stream().distinct().toList();
    return of(
        names, columnOfFeature.stream().map(name -> new int[] {names.indexOf(name)}).toList());
  }
}
