package org.auxin.network.secondorder;

import static java.lang.invoke.MethodType.methodType;

import breeze.optimize.DiffFunction;
import java.lang.invoke.LambdaConversionException;
import java.lang.invoke.LambdaMetafactory;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.function.Function;
import scala.Tuple2;

/**
 * Makes the functions that Breeze minimises. Java source cannot implement their interface, nor can
 * a proxy: it inherits two {@code apply} methods that differ only in their return types. So this
 * links a lambda for its one needed method, as the compiler would.
 */
final class DiffFunctions {
  private static final MethodHandle FACTORY = link();

  private DiffFunctions() {}

  /** From a function that returns the value and the gradient. */
  @SuppressWarnings("unchecked")
  static <T> DiffFunction<T> of(Function<T, Tuple2<Object, T>> calculation) {
    try {
      return (DiffFunction<T>) FACTORY.invoke(calculation);
    } catch (Throwable e) {
      throw new IllegalStateException(e);
    }
  }

  private static MethodHandle link() {
    MethodHandles.Lookup lookup = MethodHandles.lookup();
    MethodType erased = methodType(Tuple2.class, Object.class);
    try {
      return LambdaMetafactory.metafactory(
              lookup,
              "calculate",
              methodType(DiffFunction.class, Function.class),
              erased,
              lookup.findVirtual(Function.class, "apply", MethodType.genericMethodType(1)),
              erased)
          .getTarget();
    } catch (ReflectiveOperationException | LambdaConversionException e) {
      throw new IllegalStateException("this version of Breeze has another DiffFunction", e);
    }
  }
}
