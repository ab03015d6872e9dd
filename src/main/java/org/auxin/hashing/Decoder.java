package org.auxin.hashing;

import java.io.Serializable;
import org.auxin.math.Matrix;

/**
 * The decoder {@code f(z) = B'z + c}, where row l of B is what bit l adds or takes away.
 *
 * <p>Both the Z step and asymmetric ranking need only {@code G = B B'} and {@code t = B (x - c)},
 * because {@code |x - f(z)|^2 = |x - c|^2 - 2 t.z + z'G z}.
 */
public record Decoder(Matrix basis, float[] centre) implements Serializable {
  public int bits() {
    return basis.rows;
  }

  /** G, summed in double precision. */
  public double[] gram() {
    int bits = bits();
    double[] gram = new double[bits * bits];
    for (int i = 0; i < bits; i++) {
      for (int j = 0; j <= i; j++) {
        double dot = dot(basis.data, basis.start(i), basis.data, basis.start(j));
        gram[i * bits + j] = dot;
        gram[j * bits + i] = dot;
      }
    }
    return gram;
  }

  public Projector projector(int capacity) {
    return new Projector(this, capacity);
  }

  private double dot(float[] a, int aFrom, float[] b, int bFrom) {
    double sum = 0;
    for (int i = 0; i < centre.length; i++) {
      sum += (double) a[aFrom + i] * b[bFrom + i];
    }
    return sum;
  }

  /** Works out t, in a buffer for one thread. */
  public static final class Projector {
    private final AffineMap affine;
    private final Matrix targets;

    private Projector(Decoder decoder, int capacity) {
      float[] shifts = new float[decoder.bits()];
      for (int bit = 0; bit < shifts.length; bit++) {
        shifts[bit] =
            (float) -decoder.dot(decoder.basis.data, decoder.basis.start(bit), decoder.centre, 0);
      }
      affine = new AffineMap(decoder.basis, shifts);
      targets = new Matrix(capacity, decoder.bits());
    }

    /** A row of t for each scaled row, valid until the next call. */
    public Matrix targets(Matrix x) {
      Matrix out = targets.top(x.rows);
      affine.apply(x, out);
      return out;
    }
  }
}
