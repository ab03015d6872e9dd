package org.auxin.search.ivf;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.math.IntList;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.search.Distances;
import org.jspecify.annotations.Nullable;

/**
 * The centroids of cells, in two levels. Each cell belongs to a group, and a vector is compared
 * only with the cells of its nearest groups, so finding a cell costs about the root of their
 * number.
 */
public final class Centroids implements Serializable {
  /** A row's home is the nearest cell of so many groups, unless a caller asks for more. */
  private static final int HOME_GROUPS = 3;

  public final Matrix cells;

  /** The group of each cell. Groups are numbered from 0, and none is empty. */
  public final int[] groupOf;

  /** Whether the centroids of both levels are unit vectors. */
  public final boolean spherical;

  final int homeGroups;
  private transient volatile @Nullable Tables tables;

  /** The products' forms of the two levels, which all threads of a JVM share. */
  record Tables(Matrix groups, CentroidTable top, CentroidTable[] members) {}

  public Centroids(Matrix cells, int[] groupOf, boolean spherical) {
    this(cells, groupOf, spherical, HOME_GROUPS);
  }

  private Centroids(Matrix cells, int[] groupOf, boolean spherical, int homeGroups) {
    this.cells = cells;
    this.groupOf = groupOf;
    this.spherical = spherical;
    this.homeGroups = homeGroups;
  }

  /** All cells in one group. */
  public static Centroids flat(Matrix cells) {
    return new Centroids(cells, new int[cells.rows], false);
  }

  /** The same centroids, with homes that are sought in so many groups. */
  public Centroids seekingIn(int groups) {
    Centroids same = new Centroids(cells, groupOf, spherical, groups);
    same.tables = tables();
    return same;
  }

  /**
   * Other places for the same cells. Spherical ones are scaled to unit length, in the matrix
   * itself: a loose cluster's mean is short, and would draw the rows of the others.
   */
  public Centroids movedTo(Matrix means) {
    if (spherical) {
      normalise(means);
    }
    return new Centroids(means, groupOf, spherical, homeGroups);
  }

  public int count() {
    return cells.rows;
  }

  /** The names are a stored format. */
  public Bundle toBundle() {
    return new Bundle()
        .put("centroids", cells)
        .put("groups", groupOf)
        .put("spherical", new int[] {spherical ? 1 : 0});
  }

  /** An index of version 1 has no groups. */
  public static Centroids of(Bundle bundle) {
    Matrix cells = bundle.matrix("centroids");
    return bundle.has("groups")
        ? new Centroids(cells, bundle.ints("groups"), bundle.ints("spherical")[0] == 1)
        : flat(cells);
  }

  Tables tables() {
    Tables known = tables;
    return known == null ? makeTables() : known;
  }

  private synchronized Tables makeTables() {
    Tables known = tables;
    if (known != null) {
      return known;
    }
    IntList[] members = new IntList[Arrays.stream(groupOf).max().orElseThrow() + 1];
    Arrays.setAll(members, group -> new IntList());
    for (int cell = 0; cell < groupOf.length; cell++) {
      members[groupOf[cell]].add(cell);
    }
    Matrix groups = new Matrix(members.length, cells.columns);
    for (int group = 0; group < members.length; group++) {
      double[] sums = new double[cells.columns];
      for (int cell : members[group].toArray()) {
        cells.slice(cell, 1).addTo(sums);
      }
      for (int i = 0; i < sums.length; i++) {
        groups.set(group, i, (float) (sums[i] / members[group].size()));
      }
    }
    if (spherical) {
      normalise(groups);
    }
    known =
        new Tables(
            groups,
            new CentroidTable(groups, IntStream.range(0, groups.rows).toArray()),
            Arrays.stream(members)
                .map(own -> new CentroidTable(cells, own.toArray()))
                .toArray(CentroidTable[]::new));
    tables = known;
    return known;
  }

  private static void normalise(Matrix rows) {
    for (int row = 0; row < rows.rows; row++) {
      Distances.normalise(rows.data, rows.start(row), rows.columns);
    }
  }
}
