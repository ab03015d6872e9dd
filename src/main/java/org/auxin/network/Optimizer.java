package org.auxin.network;

/**
 * What {@code --optimizer} names. One that steps on batches is also an {@link GradientTransform};
 * one that needs rounds of its own, such as a line search, is a {@link Conductor}.
 */
public interface Optimizer extends Method {}
