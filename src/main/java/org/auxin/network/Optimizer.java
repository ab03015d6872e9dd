package org.auxin.network;

/**
 * What {@code --optimizer} names. One that steps on batches is also a {@link GradientTransform};
 * one that needs a distributed loop of its own, such as a line search, is a {@link
 * TrainingStrategy}.
 */
public interface Optimizer extends Method {}
