package org.auxin.table.infer;

import java.util.List;
import java.util.Map;

/** A second pass, for columns whose categories the survey had no room to count. */
@FunctionalInterface
public interface Recount {
  /**
   * For each of these cells, its commonest values with their exact counts.
   *
   * @param limit how many values to return at most; among equals, the first in sorted order
   */
  List<Map<String, Long>> commonest(int[] cells, int limit);
}
