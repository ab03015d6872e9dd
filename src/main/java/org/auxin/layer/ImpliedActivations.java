package org.auxin.layer;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.auxin.layer.Architecture.Item;
import org.auxin.layer.Architecture.Kind;

/**
 * Rewrites a list in which every activation is named, and no other applies, as an {@link
 * Architecture}, in which an activation follows each linear layer and each block unless another is
 * named.
 *
 * @param usual the item that names the network's own activation
 */
public record ImpliedActivations(Kind usual) {
  /** The hidden layers, with the usual activations left out and the missing ones marked. */
  public Architecture of(List<Item> explicit) {
    return new Architecture(of(explicit, false));
  }

  private List<Item> of(List<Item> explicit, boolean isArm) {
    List<Item> items = new ArrayList<>();
    int next = 0;
    while (next < explicit.size()) {
      Item item = explicit.get(next++);
      boolean sums = item.kind() == Kind.RESIDUAL;
      items.add(sums ? Item.residual(of(item.branch(), true), of(item.shortcut(), true)) : item);
      if (!item.kind().hasUnits()) {
        continue;
      }
      while (!sums && isAt(explicit, next, kind -> kind == Kind.BN || kind == Kind.POOL)) {
        items.add(explicit.get(next++));
      }
      if (isAt(explicit, next, usual::equals) && isImplied(explicit, next + 1, sums, isArm)) {
        next++;
      } else if (!isAt(explicit, next, Kind::namesActivation)
          && (sums || !isArm || next < explicit.size())) {
        items.add(new Item(Kind.LINEAR, 0));
      }
    }
    return items;
  }

  /**
   * An activation that is due moves past batch norm, gives way to another, and lapses in an arm.
   */
  private static boolean isImplied(List<Item> items, int after, boolean ofSum, boolean isArm) {
    int next = after;
    while (!ofSum && isAt(items, next, Kind.POOL::equals)) {
      next++;
    }
    return !isAt(items, next, Kind::namesActivation)
        && (ofSum || (!isAt(items, next, Kind.BN::equals) && (!isArm || next < items.size())));
  }

  private static boolean isAt(List<Item> items, int place, Predicate<Kind> wanted) {
    return place < items.size() && wanted.test(items.get(place).kind());
  }
}
