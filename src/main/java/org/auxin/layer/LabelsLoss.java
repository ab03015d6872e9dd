package org.auxin.layer;

import java.util.List;
import org.auxin.math.Matrix;
import org.auxin.math.Softmax;

/**
 * The summed cross-entropies of several labels, each with a softmax of its own. Labels of 2 and 3
 * classes have the outputs {@code [a0, a1, b0, b1, b2]}.
 *
 * @param sizes the number of each label's classes
 */
public record LabelsLoss(List<Integer> sizes) implements Loss {
  @Override
  public double of(Matrix outputs, int row, double[] targets, Matrix errors) {
    double sum = 0;
    for (int label = 0, first = 0; label < sizes.size(); first += sizes.get(label++)) {
      int wanted = (int) targets[row * sizes.size() + label];
      sum += Softmax.crossEntropy(outputs, row, first, sizes.get(label), wanted, errors);
    }
    return sum;
  }

  @Override
  public int[] classes(int outputs) {
    return sizes.stream().mapToInt(size -> size).toArray();
  }
}
