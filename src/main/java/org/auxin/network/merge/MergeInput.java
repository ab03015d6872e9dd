package org.auxin.network.merge;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.rounds.Bundle;

/**
 * One network's input to a merge.
 *
 * @param moments the optimizer's arrays with a value for each parameter; may be none
 * @param grams one for each linear layer, if the merge is Gram-weighted; otherwise none
 */
public record MergeInput(float[] weights, List<float[]> moments, List<float[]> grams) {
  /** All but the weights, which may have to go through a codec. */
  public Bundle extras() {
    return new Bundle().put("moments", bundle(moments)).put("grams", bundle(grams));
  }

  public static MergeInput of(float[] weights, Bundle extras) {
    return new MergeInput(weights, list(extras.part("moments")), list(extras.part("grams")));
  }

  /** The same function, with its optimizer state and Gram matrices, in another order of units. */
  MergeInput permuted(PermutationGroups units, int[][] order) {
    return new MergeInput(
        units.permute(weights, order),
        moments.stream().map(moment -> units.permute(moment, order)).toList(),
        IntStream.range(0, grams.size())
            .mapToObj(
                i -> {
                  PermutationGroups.Affine layer = units.affines().get(i);
                  return new Gram(layer, grams.get(i)).permuted(layer.inputGroup(), order).packed;
                })
            .toList());
  }

  private static Bundle bundle(List<float[]> arrays) {
    Bundle bundle = new Bundle();
    for (int i = 0; i < arrays.size(); i++) {
      bundle.put(String.valueOf(i), arrays.get(i));
    }
    return bundle;
  }

  private static List<float[]> list(Bundle bundle) {
    return IntStream.range(0, bundle.tensors().size())
        .mapToObj(i -> bundle.floats(String.valueOf(i)))
        .toList();
  }
}
