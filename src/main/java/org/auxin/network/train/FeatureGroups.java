package org.auxin.network.train;

import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The columns of a table, each with the features that were made from it.
 *
 * @param features for each column, the places of its features in a row
 */
public record FeatureGroups(List<String> names, List<int[]> features) implements Serializable {
  public static final FeatureGroups NONE = new FeatureGroups(List.of(), List.of());

  /** Groups features by the name of each one's column. */
  public static FeatureGroups of(List<String> columnOfFeature) {
    Map<String, IntStream.Builder> groups = new LinkedHashMap<>();
    for (int i = 0; i < columnOfFeature.size(); i++) {
      groups.computeIfAbsent(columnOfFeature.get(i), name -> IntStream.builder()).add(i);
    }
    return new FeatureGroups(
        List.copyOf(groups.keySet()),
        groups.values().stream().map(group -> group.build().toArray()).toList());
  }
}
