package org.auxin.covariance;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.auxin.math.UnionFind;
import org.auxin.rounds.Block;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;
import org.auxin.rounds.SuperstepContext;

/**
 * Solves the problem for one penalty in one superstep. The optimum links no two columns that are
 * not joined by a chain of correlations above the penalty, so each such set is a problem of its
 * own.
 *
 * @param start the solution for {@code startPenalty}; empty for a cold start
 */
record BlockProgram(
    List<Part> parts, CovarianceSolver solver, int threads, Precision start, double startPenalty)
    implements Program.Step<Block> {

  /** One block, with its columns in rising order, and the partition that solves it. */
  record Part(int partition, int[] members, double[][] correlations, double penalty, double gap)
      implements Serializable {}

  /** The solutions of all blocks. The gaps add up, and the iterations are the most of any block. */
  record Result(
      Precision precision, double logDeterminant, double objective, double gap, long iterations) {}

  /** The independent blocks, largest first, each given to the partition with the least work. */
  static List<Part> cut(RowMoments moments, double penalty, double gap, int partitions) {
    double[] factors = moments.factors();
    UnionFind sets = new UnionFind();
    IntStream.range(0, factors.length).forEach(sets::add);
    for (int i = 0; i < factors.length; i++) {
      for (int j = i + 1; j < factors.length; j++) {
        if (Math.abs(moments.covariance(i, j) * factors[i] * factors[j]) > penalty) {
          sets.union(i, j);
        }
      }
    }
    List<List<Integer>> blocks =
        new ArrayList<>(
            IntStream.range(0, factors.length)
                .filter(i -> factors[i] > 0)
                .boxed()
                .collect(Collectors.groupingBy(sets::root, TreeMap::new, Collectors.toList()))
                .values());
    blocks.sort(Comparator.comparingInt(block -> -block.size()));
    double[] work = new double[partitions];
    List<Part> parts = new ArrayList<>();
    for (List<Integer> block : blocks) {
      int[] members = block.stream().mapToInt(i -> i).toArray();
      int idlest = 0;
      for (int partition = 1; partition < partitions; partition++) {
        idlest = work[partition] < work[idlest] ? partition : idlest;
      }
      work[idlest] += Math.pow(members.length, 3);
      double share = gap * members.length / factors.length;
      parts.add(new Part(idlest, members, correlations(moments, factors, members), penalty, share));
    }
    return parts;
  }

  Result run(Runner<Block> runner) {
    List<Program<Block>> programs =
        IntStream.range(0, runner.partitions())
            .mapToObj(
                partition -> parts.stream().filter(part -> part.partition == partition).toList())
            .map(
                own ->
                    Program.of(
                        new BlockProgram(
                            own,
                            solver,
                            threads,
                            own.isEmpty() ? Precision.EMPTY : start,
                            startPenalty)))
            .toList();
    List<Bundle> reports = new ArrayList<>(runner.run(new Program.Separate<>(programs), 1));
    reports.sort(Comparator.comparingInt(report -> report.ints("precision.rows")[0]));
    return new Result(
        Precision.joined(reports.stream().map(Precision::of).toList()),
        sum(reports, "logDeterminant"),
        sum(reports, "objective"),
        sum(reports, "gap"),
        reports.stream().mapToLong(report -> report.count("iterations")).max().orElse(0));
  }

  @Override
  public void take(SuperstepContext context, Block unused, Bundle state) {
    try (Threads pool = new Threads(threads, context::isCancelled)) {
      for (Part part : parts) {
        Problem.Solution solution = solve(part, pool);
        context.report(
            Precision.of(solution.precision(), part.members)
                .toBundle()
                .putNumber("logDeterminant", solution.logDeterminant())
                .putNumber("objective", solution.objective())
                .putNumber("gap", solution.gap())
                .putCount("iterations", solution.iterations()));
      }
    }
  }

  private Problem.Solution solve(Part part, Threads pool) {
    Problem problem = new Problem(part.correlations, part.penalty, part.gap);
    if (problem.size() == 1) {
      return problem.certify(problem.diagonal(), part.correlations, 0);
    }
    return solver.solve(
        problem,
        start.size() == 0 ? null : new Problem.Start(start.block(part.members), startPenalty),
        pool);
  }

  private static double[][] correlations(RowMoments moments, double[] factors, int[] members) {
    double[][] block = new double[members.length][members.length];
    for (int a = 0; a < members.length; a++) {
      int i = members[a];
      block[a][a] = 1;
      for (int b = a + 1; b < members.length; b++) {
        block[a][b] = moments.covariance(i, members[b]) * factors[i] * factors[members[b]];
        block[b][a] = block[a][b];
      }
    }
    return block;
  }

  private static double sum(List<Bundle> reports, String name) {
    return reports.stream().mapToDouble(report -> report.number(name)).sum();
  }
}
