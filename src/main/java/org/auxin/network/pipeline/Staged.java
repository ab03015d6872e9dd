package org.auxin.network.pipeline;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.auxin.catalogue.Choice;
import org.auxin.network.Catalogue;
import org.auxin.network.Conductor;
import org.auxin.network.Job;
import org.auxin.network.Recipe;
import org.auxin.network.Shard;
import org.auxin.network.Training;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;

/**
 * A strategy in which partition k owns stage k of the network. Every partition streams its rows to
 * the first stage; partitions beyond the last stage do nothing else.
 */
abstract class Staged implements Conductor {
  private static final long serialVersionUID = 1L;

  /** As many sections as there are partitions, if the network can be cut so finely. */
  abstract List<Section> sections(Job job);

  abstract Stage open(Job job, int index, Bundle state);

  /** The ticks from one batch to the next. A message takes one tick. */
  int stride(int stages) {
    return 1;
  }

  @Override
  public final boolean talksEveryBatch() {
    return true;
  }

  /** A stage sees neither whole gradients to pack nor the final losses to sample by. */
  @Override
  public Optional<String> objection(Recipe recipe) {
    for (Choice<?> choice :
        List.of(Catalogue.PRECONDITIONERS, Catalogue.CODECS, Catalogue.SAMPLERS)) {
      if (!recipe.name(choice).equals(choice.defaultName())) {
        return Optional.of(
            "--strategy " + recipe.name(Catalogue.STRATEGIES) + " takes no --" + choice.name());
      }
    }
    return Optional.empty();
  }

  @Override
  public final Training conduct(Job job, Runner<Shard> runner) {
    List<Section> sections = sections(job);
    int stride = stride(sections.size());
    return number -> {
      // Only the last round drains the pipeline; a drain between rounds would change the delays.
      int drain = number == job.rounds() ? 2 * sections.size() + 1 : 0;
      Ticks ticks =
          new Ticks(
              this,
              job,
              sections.size(),
              stride * job.firstStep(number),
              stride * job.stepsIn(number) + drain);
      return gather(job, sections, runner.run(ticks, ticks.count() + 1));
    };
  }

  static List<Section> cutAt(int[] cuts, Job job) {
    List<Section> sections = new ArrayList<>();
    for (int stage = 0; stage + 1 < cuts.length; stage++) {
      sections.add(new Section(job.network().blocks(), cuts[stage], cuts[stage + 1]));
    }
    return sections;
  }

  private static Training.Result gather(Job job, List<Section> sections, List<Bundle> reports) {
    float[] weights = new float[job.network().parameters()];
    double loss = 0;
    long rows = 0;
    for (int stage = 0; stage < sections.size(); stage++) {
      sections.get(stage).place(reports.get(stage).floats("weights"), weights);
      loss += reports.get(stage).number("loss");
      rows += reports.get(stage).count("rows");
    }
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put(Training.OBJECTIVE, loss / (double) Math.max(1, rows));
    measures.put("rows", (double) rows);
    measures.put("stages", (double) sections.size());
    return new Training.Result(weights, measures);
  }
}
