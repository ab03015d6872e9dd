package org.auxin.network.merge;

import java.util.List;
import java.util.function.Consumer;
import org.auxin.layer.Convolution;
import org.auxin.layer.Im2Col;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Sequential;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.SparseMatrix;

/** Adds up the {@link Gram} matrix of one linear layer, batch by batch. */
final class GramSums {
  /** Every position of an image is a row of X, so a few images of each batch are plenty. */
  private static final int IMAGES_A_BATCH = 16;

  private final PermutationGroups.Affine affine;
  private final Gram gram;

  /** Of the tail's inputs. */
  private final Matrix products;

  /** Of the squares of the head's inputs, and of the tail's inputs themselves. */
  private final double[] sums;

  private final RowBuffer tails;
  private long count;

  /** Begins sums for a layer whose last {@code dense} inputs are no words or ids. */
  GramSums(PermutationGroups.Affine affine, int dense) {
    this.affine = affine;
    gram = Gram.zeros(affine.layer().fanIn(), dense);
    products = new Matrix(gram.tail() - 1, gram.tail() - 1);
    sums = new double[gram.order - 1];
    tails = new RowBuffer(products.columns);
  }

  /** These layers' matrices, each as a mean over the sample times {@code rows}. */
  static List<float[]> measure(
      Sequential blocks,
      List<PermutationGroups.Affine> layers,
      float[] weights,
      ActivationSample sample,
      double rows) {
    List<GramSums> grams = layers.stream().map(layer -> new GramSums(layer, 0)).toList();
    Tape tape = blocks.trace(0);
    sample.sweep(
        batch -> {
          tape.forward(weights, batch.inputs(), ActivationSample.WATCH);
          grams.forEach(gram -> gram.add(tape));
        });
    return grams.stream().map(gram -> gram.packed(rows)).toList();
  }

  /** Shows a visitor the rows of X that a batch of a layer's inputs makes. */
  static void visitRows(PermutationGroups.Affine affine, Matrix input, Consumer<Matrix> visitor) {
    if (affine.layer() instanceof Convolution convolution) {
      Im2Col patches = new Im2Col(convolution);
      for (int image = 0; image < Math.min(input.rows, IMAGES_A_BATCH); image++) {
        visitor.accept(patches.of(input.slice(image, 1)));
      }
    } else {
      visitor.accept(input);
    }
  }

  /** Adds the layer's inputs in the tape's last pass. The layer is all head or all tail. */
  void add(Tape tape) {
    visitRows(
        affine,
        affine.on(tape).input(),
        rows -> {
          if (gram.head == 0) {
            addTails(rows);
            return;
          }
          for (int row = 0; row < rows.rows; row++) {
            for (int i = 0, at = rows.start(row); i < gram.head; i++) {
              sums[i] += rows.data[at + i] * rows.data[at + i];
            }
          }
          count += rows.rows;
        });
  }

  /** Adds inputs that come as non-zeros. */
  void add(SparseMatrix rows) {
    Matrix dense = tails.rows(rows.rows());
    dense.fill(0);
    for (int row = 0; row < rows.rows(); row++) {
      for (int at = rows.start(row); at < rows.start(row + 1); at++) {
        if (rows.column(at) < gram.head) {
          sums[rows.column(at)] += rows.value(at) * rows.value(at);
        } else {
          dense.set(row, rows.column(at) - gram.head, rows.value(at));
        }
      }
    }
    addTails(dense);
  }

  /** Ends the sums, and gives their mean times {@code rows}. */
  float[] packed(double rows) {
    double scale = rows / (double) Math.max(1, count);
    int last = gram.order - 1;
    for (int i = 0; i < last; i++) {
      gram.add(i < gram.head ? i : last, i, scale * sums[i]);
      for (int j = gram.head; j <= i; j++) {
        gram.add(i, j, scale * products.get(i - gram.head, j - gram.head));
      }
    }
    gram.add(last, last, scale * (double) count);
    return gram.packed;
  }

  private void addTails(Matrix rows) {
    if (rows.size() > 0) {
      Blas.transposedTimes(1, rows, rows, 1, products);
    }
    for (int row = 0; row < rows.rows; row++) {
      for (int i = 0, at = rows.start(row); i < rows.columns; i++) {
        sums[gram.head + i] += rows.data[at + i];
      }
    }
    count += rows.rows;
  }
}
