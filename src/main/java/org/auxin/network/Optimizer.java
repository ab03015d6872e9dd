package org.auxin.network;

/**
 * The method that {@code --optimizer} names. One that steps on batches is also a {@link
 * GradientTransform}; one that needs a distributed loop of its own, such as a line search, is a
 * {@link TrainingStrategy}.
 */
public interface Optimizer extends Method {
  /** Whether each weight's step is divided by the size of its gradients, as Adam's is. */
  default boolean isAdaptive() {
    return false;
  }

  /** Whether it keeps dual variables for the rows, and so takes any loss and needs no step size. */
  default boolean solvesTheDual() {
    return false;
  }
}
