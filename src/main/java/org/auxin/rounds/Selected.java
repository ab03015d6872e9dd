package org.auxin.rounds;

/**
 * The model that a run ends with.
 *
 * @param divergence why training stopped, if it diverged; otherwise empty
 */
public record Selected<M>(M model, String divergence) {}
