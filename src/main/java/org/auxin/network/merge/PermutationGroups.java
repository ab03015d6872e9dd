package org.auxin.network.merge;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.layer.Layer;
import org.auxin.layer.Linear;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Residual;
import org.auxin.layer.Sequential;
import org.auxin.layer.Tape;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;
import org.auxin.math.UnionFind;

/**
 * The groups of hidden units that can be reordered without changing what a network computes. A
 * group is a dense layer's units, a convolution's channels, or a whole residual stream, which all
 * the blocks that add to it must order alike.
 *
 * <p>An order is one array for each group: place {@code i} takes the unit {@code order[group][i]}.
 */
final class PermutationGroups {
  /** Stands for the group of the features and of the outputs, which keep their order. */
  static final int FIXED = -1;

  private final List<Integer> sizes = new ArrayList<>();
  private final List<Axes> tensors = new ArrayList<>();
  private final List<Affine> affines = new ArrayList<>();

  /** A tensor, and the groups that its rows and its columns belong to. */
  record Axes(ParameterSpec spec, int rowGroup, int columnGroup) {}

  /** A linear layer at an offset, and the group that it reads. */
  record Affine(Linear layer, int at, int inputGroup) {
    /** The weights with the bias as their last row. */
    Matrix in(float[] vector) {
      return new Matrix(vector, at, layer.fanIn() + 1, layer.output().channels());
    }

    Trace on(Tape tape) {
      return tape.leaves().stream()
          .filter(trace -> trace.at() == at && trace.layer() instanceof Linear)
          .findFirst()
          .orElseThrow();
    }
  }

  PermutationGroups(Sequential blocks) {
    // Every linear layer's outputs begin as a group of their own, and the sums then join them.
    List<int[]> joined = new ArrayList<>();
    joined.add(new int[] {FIXED, walk(blocks, 0, FIXED, joined)});
    renumber(joined);
  }

  int groups() {
    return sizes.size();
  }

  int size(int group) {
    return sizes.get(group);
  }

  List<Axes> tensors() {
    return tensors;
  }

  List<Affine> affines() {
    return affines;
  }

  Affine outputLayer() {
    return affines.get(affines.size() - 1);
  }

  int[][] identity() {
    return sizes.stream().map(size -> IntStream.range(0, size).toArray()).toArray(int[][]::new);
  }

  /** A reordered copy of the weights, or of anything else with a value for each parameter. */
  float[] permute(float[] vector, int[][] order) {
    float[] moved = vector.clone();
    for (Axes axes : tensors) {
      ParameterSpec spec = axes.spec;
      spec.in(moved).copyFrom(permute(spec.in(vector), axes.rowGroup, axes.columnGroup, order));
    }
    return moved;
  }

  static Matrix permute(Matrix matrix, int rowGroup, int columnGroup, int[][] order) {
    int[] rows = sources(matrix.rows, rowGroup, order);
    int[] columns = sources(matrix.columns, columnGroup, order);
    Matrix moved = new Matrix(matrix.rows, matrix.columns);
    for (int row = 0; row < rows.length; row++) {
      for (int column = 0; column < columns.length; column++) {
        moved.set(row, column, matrix.get(rows[row], columns[column]));
      }
    }
    return moved;
  }

  /** Where each place of an axis comes from. An axis repeats its group once for each position. */
  static int[] sources(int length, int group, int[][] order) {
    int[] sources = new int[length];
    for (int i = 0; i < length; i++) {
      int unit = group == FIXED ? 0 : i % order[group].length;
      sources[i] = group == FIXED ? i : i - unit + order[group][unit];
    }
    return sources;
  }

  /** Returns the group of the layer's output, and lists the pairs of groups that are added up. */
  private int walk(Layer layer, int at, int input, List<int[]> joined) {
    if (layer instanceof Residual residual) {
      int added = walk(residual.branch(), at, input, joined);
      int passed = walk(residual.shortcut(), at + residual.branch().parameters(), input, joined);
      joined.add(new int[] {added, passed});
      return added;
    }
    int output = input;
    if (layer instanceof Sequential chain) {
      for (int i = 0; i < chain.layers().size(); i++) {
        output = walk(chain.layers().get(i), at + chain.offset(i), output, joined);
      }
      return output;
    }
    if (layer instanceof Linear linear) {
      affines.add(new Affine(linear, at, input));
      output = sizes.size();
      sizes.add(linear.output().channels());
    }
    for (ParameterSpec spec : layer.parameterSpecs("", at)) {
      tensors.add(new Axes(spec, spec.kind() == ParameterSpec.Kind.WEIGHT ? input : FIXED, output));
    }
    return output;
  }

  /**
   * Makes one group of those that are joined, and numbers all in the order of their first layers.
   */
  private void renumber(List<int[]> joined) {
    UnionFind sets = new UnionFind();
    IntStream.range(FIXED, sizes.size()).forEach(sets::add);
    joined.forEach(pair -> sets.union(pair[0] - FIXED, pair[1] - FIXED));
    List<Integer> before = List.copyOf(sizes);
    sizes.clear();
    Map<Integer, Integer> numbers = new HashMap<>(Map.of(sets.root(0), FIXED));
    int[] renamed = new int[before.size() + 1];
    for (int i = 0; i < renamed.length; i++) {
      if (numbers.putIfAbsent(sets.root(i), sizes.size()) == null) {
        sizes.add(before.get(i + FIXED));
      }
      renamed[i] = numbers.getOrDefault(sets.root(i), FIXED);
    }
    tensors.replaceAll(
        axes ->
            new Axes(axes.spec, renamed[axes.rowGroup - FIXED], renamed[axes.columnGroup - FIXED]));
    affines.replaceAll(
        affine -> new Affine(affine.layer, affine.at, renamed[affine.inputGroup - FIXED]));
  }
}
