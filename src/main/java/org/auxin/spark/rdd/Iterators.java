package org.auxin.spark.rdd;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/** Lazy iterators, so that a task holds one batch of its input and output at a time. */
public final class Iterators {
  private Iterators() {}

  public static <T, R> Iterator<R> flatMap(Iterator<T> items, Function<T, Iterator<R>> expand) {
    return new Iterator<>() {
      private Iterator<R> current = Collections.emptyIterator();

      @Override
      public boolean hasNext() {
        while (!current.hasNext() && items.hasNext()) {
          current = expand.apply(items.next());
        }
        return current.hasNext();
      }

      @Override
      public R next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        return current.next();
      }
    };
  }

  public static <T, R> Iterator<R> map(Iterator<T> items, Function<T, R> function) {
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return items.hasNext();
      }

      @Override
      public R next() {
        return function.apply(items.next());
      }
    };
  }

  /** The first items, and then those that can be made only once the first are used up. */
  public static <T> Iterator<T> then(Iterator<T> first, Supplier<Iterator<T>> rest) {
    return flatMap(List.<Supplier<Iterator<T>>>of(() -> first, rest).iterator(), Supplier::get);
  }

  /** Runs of items whose sizes add up to about a limit. */
  public static <T> Iterator<List<T>> batches(
      Iterator<T> items, ToLongFunction<T> size, long limit) {
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return items.hasNext();
      }

      @Override
      public List<T> next() {
        List<T> batch = new ArrayList<>();
        long total = 0;
        do {
          batch.add(items.next());
          total += size.applyAsLong(batch.get(batch.size() - 1));
        } while (total < limit && items.hasNext());
        return batch;
      }
    };
  }
}
