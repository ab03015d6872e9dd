package org.auxin.rounds;

import java.util.ArrayList;
import java.util.List;

/** The plain loop that defines what a program means; the Spark runners must agree with it. */
public final class MemoryRunner<D> implements Runner<D> {
  private final List<D> data;
  private final List<Bundle> states = new ArrayList<>();
  private List<List<Message>> inboxes;
  private long bytesSent;
  private long superstepsTaken;

  public MemoryRunner(List<D> data) {
    this.data = List.copyOf(data);
    this.inboxes = listPerPartition();
    for (int i = 0; i < data.size(); i++) {
      states.add(new Bundle());
    }
  }

  @Override
  public int partitions() {
    return data.size();
  }

  @Override
  public List<Bundle> run(Program<D> program, int supersteps) {
    List<Worker> workers = new ArrayList<>();
    for (int i = 0; i < partitions(); i++) {
      workers.add(program.open(new PartitionInfo(i, partitions()), data.get(i), state(i)));
    }
    List<List<byte[]>> reports = listPerPartition();
    for (int superstep = 0; superstep < supersteps && !workers.get(0).isDone(); superstep++) {
      List<List<Message>> next = listPerPartition();
      for (int i = 0; i < partitions(); i++) {
        SuperstepContext context =
            new SuperstepContext(new PartitionInfo(i, partitions()), superstep, inboxes.get(i));
        workers.get(i).step(context);
        context.outbox().forEach(message -> next.get(message.to).add(message));
        reports.get(i).addAll(context.reports());
        bytesSent += context.bytesSent();
      }
      inboxes = next;
      superstepsTaken++;
    }
    for (int i = 0; i < partitions(); i++) {
      states.set(i, workers.get(i).save().copy());
    }
    return reports.stream().flatMap(List::stream).map(BundleFormat::decode).toList();
  }

  @Override
  public long bytesSent() {
    return bytesSent;
  }

  @Override
  public Traffic traffic() {
    return new Traffic(superstepsTaken, 0, 0);
  }

  /** A copy of one partition's state. */
  public Bundle state(int partition) {
    return states.get(partition).copy();
  }

  private <T> List<List<T>> listPerPartition() {
    List<List<T>> lists = new ArrayList<>();
    for (int i = 0; i < data.size(); i++) {
      lists.add(new ArrayList<>());
    }
    return lists;
  }
}
