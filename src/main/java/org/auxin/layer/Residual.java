package org.auxin.layer;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * {@code y = f(shortcut(x) + branch(x))}. The shortcut's parameters follow the branch's.
 *
 * @param shortcut a chain of no layers for the identity
 * @param activation f; null if nothing follows the sum
 */
public record Residual(Sequential branch, Sequential shortcut, @Nullable Activation activation)
    implements Layer {
  /** {@code y = x + branch(x)}. */
  public Residual(Sequential branch) {
    this(branch, Sequential.of(), null);
  }

  public Residual withBranch(Sequential other) {
    return new Residual(other, shortcut, activation);
  }

  /** Whether the input is added as it is, so that a chain can do without the block. */
  public boolean hasIdentityShortcut() {
    return shortcut.layers().isEmpty();
  }

  @Override
  public Shape input() {
    return branch.input();
  }

  @Override
  public Shape output() {
    return branch.output();
  }

  @Override
  public int parameters() {
    return branch.parameters() + shortcut.parameters();
  }

  @Override
  public List<ParameterSpec> parameterSpecs(String prefix, int at) {
    List<ParameterSpec> specs = new ArrayList<>(branch.parameterSpecs(prefix, at));
    specs.addAll(shortcut.parameterSpecs(prefix + "shortcut.", at + branch.parameters()));
    return specs;
  }

  @Override
  public void initialise(float[] weights, int at, SplittableRandom random) {
    branch.initialise(weights, at, random);
    shortcut.initialise(weights, at + branch.parameters(), random);
  }

  @Override
  public Trace trace(int at) {
    return new Adding(this, at);
  }

  private static final class Adding extends Trace {
    private final Tape branch;
    private final @Nullable Tape shortcut;
    private final @Nullable Activation activation;
    private final RowBuffer sumErrors;

    Adding(Residual block, int at) {
      super(block, at);
      branch = block.branch.trace(at);
      shortcut =
          block.hasIdentityShortcut() ? null : block.shortcut.trace(at + block.branch.parameters());
      activation = block.activation;
      sumErrors = new RowBuffer(block.output().size());
    }

    @Override
    public List<Trace> leaves() {
      return Stream.concat(Stream.of(branch), Stream.ofNullable(shortcut))
          .flatMap(arm -> arm.leaves().stream())
          .toList();
    }

    @Override
    protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
      Matrix added = branch.forward(weights, rows, pass);
      Matrix passed = shortcut == null ? rows : shortcut.forward(weights, rows, pass);
      Matrix out = outputBuffer();
      if (activation == Activation.RELU) {
        rectifiedSum(passed.data, added.data, out.data, out.size());
      } else {
        sum(passed.data, added.data, out.data, out.size());
        if (activation != null) {
          activation.apply(out.data, out.data, out.size());
        }
      }
      return out;
    }

    @Override
    protected Matrix adjoint(
        float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
      Matrix atSum = error;
      if (activation != null) {
        atSum = sumErrors.rows(error.rows);
        activation.timesSlope(output().data, error.data, atSum.data, atSum.size());
      }
      if (!toInput && gradient != null) {
        branch.gradient(weights, atSum, gradient);
        if (shortcut != null) {
          shortcut.gradient(weights, atSum, gradient);
        }
        return error;
      }
      Matrix added = branch.backward(weights, atSum, gradient);
      Matrix passed = shortcut == null ? atSum : shortcut.backward(weights, atSum, gradient);
      Matrix below = inputErrorBuffer();
      sum(passed.data, added.data, below.data, below.size());
      return below;
    }

    private static void sum(float[] a, float[] b, float[] out, int count) {
      for (int i = 0; i < count; i++) {
        out[i] = a[i] + b[i];
      }
    }

    private static void rectifiedSum(float[] a, float[] b, float[] out, int count) {
      for (int i = 0; i < count; i++) {
        out[i] = Math.max(a[i] + b[i], 0f);
      }
    }
  }
}
