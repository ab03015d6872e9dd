package org.auxin.network.train;

import org.auxin.config.Settings;
import org.auxin.layer.Architecture;
import org.auxin.network.MethodAxis;
import org.auxin.network.NetworkOptions;
import org.auxin.network.secondorder.Lbfgs;
import org.auxin.network.shared.Sdca;

/** Chooses how {@code --layers none} is trained, where the user has said nothing about that. */
public final class LinearSolver {
  /** More partitions make SDCA's steps shorter, which pays only for this many rows each. */
  public static final int MIN_ROWS_PER_PARTITION = 100_000;

  /** Wider dense rows are quicker in matrix products than one at a time. */
  private static final int MAX_DENSE_WIDTH = 200;

  private LinearSolver() {}

  /** The settings, with the solver that suits rows of this width. */
  public static Settings chosen(Settings given, int width) {
    boolean open =
        NetworkFlags.METHOD.stream().noneMatch(flag -> given.has(flag.option()))
            && !given.has(NetworkOptions.ROUNDS)
            && given.asMap().keySet().stream()
                .noneMatch(
                    key ->
                        key.matches("(adamw?|schedule)\\..*|network\\.(angles|average|member.*)"));
    if (!open
        || TableRecipe.isChosen(given)
        || !Architecture.parse(given.get(NetworkOptions.LAYERS)).items().isEmpty()) {
      return given;
    }
    boolean weighted =
        !given.get(NetworkOptions.WEIGHT).isEmpty()
            || !given.get(NetworkOptions.CLASS_WEIGHT).equals("none");
    boolean smooth = !given.get(NetworkOptions.LOSS).equals("hinge");
    boolean products =
        !SparseRecipe.isChosen(given)
            && width > MAX_DENSE_WIDTH
            && smooth
            && !weighted
            && given.asMap().keySet().stream().noneMatch(key -> key.startsWith("sdca."));
    return given.with(MethodAxis.OPTIMIZER.key(), (products ? Lbfgs.ENTRY : Sdca.ENTRY).name());
  }
}
