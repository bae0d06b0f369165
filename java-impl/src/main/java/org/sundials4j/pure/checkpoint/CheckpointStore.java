package org.sundials4j.pure.checkpoint;

import java.util.ArrayList;
import java.util.List;
import org.sundials4j.Checkpoints;

/** A list of checkpoints. */
interface CheckpointStore extends AutoCloseable {
  static CheckpointStore of(Checkpoints settings) {
    return settings.folder().<CheckpointStore>map(FileStore::open).orElseGet(InMemory::new);
  }

  void add(double[] checkpoint);

  double[] get(int index);

  void clear();

  /** Returns about how many bytes of memory are held. */
  long bytes();

  @Override
  void close();

  /** Keeps them on the heap. */
  final class InMemory implements CheckpointStore {
    private final List<double[]> checkpoints = new ArrayList<>();

    @Override
    public void add(double[] checkpoint) {
      checkpoints.add(checkpoint);
    }

    @Override
    public double[] get(int index) {
      return checkpoints.get(index);
    }

    @Override
    public void clear() {
      checkpoints.clear();
    }

    @Override
    public long bytes() {
      return checkpoints.stream().mapToLong(checkpoint -> 8L * checkpoint.length).sum();
    }

    @Override
    public void close() {
      clear();
    }
  }
}
