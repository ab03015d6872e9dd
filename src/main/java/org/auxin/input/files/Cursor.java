package org.auxin.input.files;

import java.io.Closeable;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Items read one at a time from an open file. */
public interface Cursor<T> extends Closeable {
  /** The next item, or null after the last. */
  @Nullable T next() throws IOException;

  /** Hands the remaining items to an action, and returns their number. */
  default long forEach(Consumer<T> action) throws IOException {
    long count = 0;
    for (T item = next(); item != null; item = next(), count++) {
      action.accept(item);
    }
    return count;
  }

  /** The items of {@code source} that {@code step} keeps, as it converts them. */
  static <S, T> Cursor<T> map(Cursor<S> source, Step<S, T> step) {
    return new Cursor<>() {
      @Override
      public @Nullable T next() throws IOException {
        for (S item = source.next(); item != null; item = source.next()) {
          T converted = step.apply(item);
          if (converted != null) {
            return converted;
          }
        }
        return null;
      }

      @Override
      public void close() throws IOException {
        source.close();
      }
    };
  }

  /** Converts an item, or drops it by returning null. */
  interface Step<S, T> {
    @Nullable T apply(S item) throws IOException;
  }
}
