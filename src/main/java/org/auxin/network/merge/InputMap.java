package org.auxin.network.merge;

import java.util.Arrays;
import java.util.Objects;
import java.util.function.DoubleUnaryOperator;
import org.auxin.math.Blas;
import org.auxin.math.IntList;
import org.auxin.math.Matrix;
import org.auxin.network.Scaling;
import org.auxin.network.Vocabulary;
import org.auxin.table.encode.FeatureMatch;

/**
 * The affine map from a first layer's inputs under one scaling to its inputs under another. Both
 * end in a 1 for the bias.
 *
 * <p>An input is a function of one feature. Under a piecewise-linear encoding the map interpolates
 * that function between the edges of the first scaling, so it is exact if those include the edges
 * of the second. A network is rewritten by the map from the common scaling to its own, and its Gram
 * matrix by the map the other way.
 */
final class InputMap {
  private final int fromOrder;
  private final int toOrder;

  // The non-zeros. Those of a dense input follow each other.
  private final IntList targets = new IntList();
  private final IntList sources = new IntList();
  private float[] values = new float[64];

  private InputMap(int fromInputs, int toInputs) {
    fromOrder = fromInputs + 1;
    toOrder = toInputs + 1;
    add(toInputs, fromInputs, 1);
  }

  /** The map for a dense layer. */
  static InputMap between(Scaling from, Scaling to, FeatureMatch match) {
    InputMap map = new InputMap(from.inputs(), to.inputs());
    if (from.sparse() != null) {
      map.addWords(from.sparse(), Objects.requireNonNull(to.sparse()), match);
    }
    DenseInputs own = new DenseInputs(from);
    DenseInputs other = new DenseInputs(to);
    for (int input = 0; input < other.scaling.inputs(); input++) {
      map.addDense(own, other, input, match.sources().apply(other.featureOf(input)));
    }
    return map;
  }

  /** The map for a kernel, or a layer after pooling, whose inputs stand for a channel's pixels. */
  static InputMap ofChannels(Scaling from, Scaling to, int inputs, int channels) {
    InputMap map = new InputMap(inputs, inputs);
    for (int input = 0; input < inputs; input++) {
      int i = input % channels;
      map.add(input, input, from.factors()[i] == 0 ? 1 : to.factors()[i] / from.factors()[i]);
      map.add(input, inputs, (from.means()[i] - to.means()[i]) * to.factors()[i]);
    }
    return map;
  }

  /** The second scaling's inputs where all of the first's are 0, as they are on average. */
  double[] offsets() {
    double[] offsets = new double[toOrder - 1];
    for (int at = 1; at < targets.size(); at++) {
      offsets[targets.get(at)] += sources.get(at) == fromOrder - 1 ? values[at] : 0;
    }
    return offsets;
  }

  /**
   * The layer that computes from the first scaling's inputs what this one does from the second's.
   */
  Matrix pulledBack(Matrix layer) {
    Matrix pulled = new Matrix(fromOrder, layer.columns);
    for (int at = 0; at < targets.size(); at++) {
      Blas.addRow(values[at], layer, targets.get(at), pulled, sources.get(at));
    }
    return pulled;
  }

  /**
   * {@code M G M'}: the Gram matrix of the mapped inputs, whose last {@code dense} are no words.
   */
  Gram pushed(Gram gram, int dense) {
    Gram out = Gram.zeros(toOrder - 1, dense);
    Matrix map = new Matrix(out.tail(), gram.tail());
    for (int at = 0; at < targets.size(); at++) {
      int target = targets.get(at);
      int source = sources.get(at);
      if (target >= out.head && source >= gram.head) {
        map.data[map.start(target - out.head) + source - gram.head] += values[at];
        continue;
      }
      out.add(target, target, values[at] * values[at] * gram.get(source, source));
      for (int other = at - 1; other >= 0 && targets.get(other) == target; other--) {
        out.add(
            target, target, 2 * values[at] * values[other] * gram.get(source, sources.get(other)));
      }
    }
    Matrix half = new Matrix(map.rows, map.columns);
    Matrix whole = new Matrix(map.rows, map.rows);
    Blas.times(1, map, gram.square(), 0, half);
    Blas.timesTransposed(1, half, map, 0, whole);
    for (int i = 0; i < whole.rows; i++) {
      for (int j = 0; j <= i; j++) {
        out.add(out.head + i, out.head + j, whole.get(i, j));
      }
    }
    return out;
  }

  /** A word that has no input of its own under the second scaling may go to a hashed one. */
  private void addWords(Vocabulary from, Vocabulary to, FeatureMatch match) {
    int known = from.columns().length;
    for (int input = 0; input < known + Math.min(from.buckets(), to.buckets()); input++) {
      int feature = input < known ? match.targets().applyAsInt(from.columns()[input]) : -1;
      int target =
          input >= known
              ? to.columns().length + input - known
              : feature < 0 ? -1 : to.inputOf(feature);
      if (target >= 0) {
        add(target, input, to.factorOf(target) / from.factorOf(input));
        if (input < known) {
          addCorrections(from, target, to.factorOf(target), match.sources().apply(feature));
        }
      }
    }
  }

  /** A vocabulary may hold a table's numbers and dates, whose origins and fills can differ. */
  private void addCorrections(
      Vocabulary from, int target, float factor, FeatureMatch.Source source) {
    add(target, fromOrder - 1, factor * source.shift());
    int flag = source.flag() < 0 ? -1 : from.inputOf(source.flag());
    if (flag >= 0) {
      add(target, flag, factor * (source.ownFill() - source.fill()) / from.factorOf(flag));
    }
  }

  /** The two scalings may fill a gap differently, and the gap's flag makes up the difference. */
  private void addDense(DenseInputs from, DenseInputs to, int input, FeatureMatch.Source source) {
    if (source.place() == FeatureMatch.UNKNOWN) {
      return;
    }
    int target = to.first + input;
    DoubleUnaryOperator function = value -> to.scaled(input, value + source.shift());
    double constant =
        source.place() == FeatureMatch.ZERO
            ? function.applyAsDouble(0)
            : addFunction(target, from, source.place(), function);
    if (source.flag() >= 0 && source.fill() != source.ownFill()) {
      double difference =
          to.scaled(input, source.ownFill())
              - from.interpolated(source.place(), function, source.fill() - source.shift());
      constant += addFunction(target, from, source.flag(), flag -> flag * difference);
    }
    add(target, fromOrder - 1, constant);
  }

  /**
   * Adds a function of a feature to an input, and returns the constant that remains to be added.
   */
  private double addFunction(
      int target, DenseInputs from, int feature, DoubleUnaryOperator function) {
    double constant = function.applyAsDouble(from.edges(feature)[0]);
    for (int bin = 0; bin < from.edges(feature).length - 1; bin++) {
      int input = from.starts[feature] + bin;
      double rise = from.rise(feature, bin, function);
      float factor = from.scaling.factors()[input];
      add(target, from.first + input, factor == 0 ? 0 : rise / factor);
      constant += rise * from.scaling.means()[input];
    }
    return constant;
  }

  private void add(int target, int source, double value) {
    if (value != 0) {
      values = targets.size() == values.length ? Arrays.copyOf(values, 2 * values.length) : values;
      values[targets.size()] = (float) value;
      targets.add(target);
      sources.add(source);
    }
  }
}
