package org.auxin.network.means;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.RowBlock;
import org.auxin.table.parse.CellText;

/**
 * What the training rows give their label means: the quantities to average, and each row's fold.
 *
 * @param classes the classes of each label; none for a number
 * @param steps each label's numbers are rounded to multiples of a power of two, so that sums are
 *     exact
 * @param foldsInIds whether a row's fold is the last digit of its id, and not a hash of that
 */
public record MeanLabels(List<List<String>> classes, double[] steps, boolean foldsInIds, long seed)
    implements Serializable {
  /** Of more classes or labels, only so many are averaged. */
  private static final int MAX_TARGETS = 8;

  /**
   * A number keeps this many binary digits below its label's mean distance from the first row's.
   */
  private static final int DIGITS = 12;

  /** The labels of rows like those of a sample. */
  public static MeanLabels of(
      List<List<String>> classes, RowBlock sample, boolean foldsInIds, long seed) {
    int each = classes.size();
    double[] steps = new double[each];
    Arrays.setAll(
        steps,
        label -> {
          double spread =
              IntStream.range(0, sample.count())
                  .mapToDouble(
                      row -> Math.abs(sample.labels()[row * each + label] - sample.labels()[label]))
                  .average()
                  .orElse(0);
          return Math.scalb(1.0, Math.getExponent(spread > 0 ? spread : 1) - DIGITS);
        });
    return new MeanLabels(classes, steps, foldsInIds, RandomStreams.of(seed, "folds").nextLong());
  }

  /** Each number, the second class of two, and of more the commonest in a sample. */
  public List<MeanGroup.Averaged> targets(RowBlock sample) {
    List<MeanGroup.Averaged> all = new ArrayList<>();
    for (int label = 0; label < classes.size(); label++) {
      List<String> names = classes.get(label);
      if (names.size() <= 2) {
        all.add(new MeanGroup.Averaged(label, names.isEmpty() ? "" : names.get(names.size() - 1)));
        continue;
      }
      int[] counts = new int[names.size()];
      for (int row = 0; row < sample.count(); row++) {
        counts[(int) sample.labels()[row * classes.size() + label]]++;
      }
      for (int place :
          IntStream.range(0, counts.length)
              .boxed()
              .sorted(Comparator.comparingInt(i -> -counts[i]))
              .limit(MAX_TARGETS)
              .sorted()
              .toList()) {
        all.add(new MeanGroup.Averaged(label, names.get(place)));
      }
    }
    return all.stream().limit(MAX_TARGETS).toList();
  }

  int fold(long id) {
    return Math.floorMod(foldsInIds ? id : RandomStreams.mix(seed, id), FoldSums.FOLDS);
  }

  /** For each row a 1, and then its value of each target. */
  double[] counted(RowBlock block, List<MeanGroup.Averaged> targets) {
    int width = targets.size() + 1;
    double[] values = new double[block.count() * width];
    Arrays.fill(values, 1);
    for (int i = 0; i < targets.size(); i++) {
      int label = targets.get(i).label();
      int wanted = placeOf(targets.get(i));
      for (int row = 0; row < block.count(); row++) {
        double value = block.labels()[row * classes.size() + label];
        values[row * width + i + 1] =
            classes.get(label).isEmpty()
                ? Math.rint(value / steps[label]) * steps[label]
                : value == wanted ? 1 : 0;
      }
    }
    return values;
  }

  /** Rows that a model goes on from may spell its class otherwise, as 1.0 for 1. */
  private int placeOf(MeanGroup.Averaged target) {
    List<String> names = classes.get(target.label());
    return names.contains(target.className())
        ? names.indexOf(target.className())
        : names.stream()
            .map(CellText::looseLabel)
            .toList()
            .indexOf(CellText.looseLabel(target.className()));
  }
}
