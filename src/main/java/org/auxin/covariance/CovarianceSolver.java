package org.auxin.covariance;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** A way to solve the problem of one block, within one task. */
interface CovarianceSolver extends Serializable {
  String THESIS =
      "Yektamaram, Optimization Algorithms for Machine Learning Designed for Parallel and"
          + " Distributed Environments";

  /** Stops at the problem's tolerance, or else at the solver's limit of iterations. */
  Problem.Solution solve(Problem problem, Problem.@Nullable Start start, Threads threads);

  /** The remedy if the limit was reached, as a sentence. */
  String remedy();
}
