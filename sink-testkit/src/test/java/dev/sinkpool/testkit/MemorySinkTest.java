package dev.sinkpool.testkit;

import dev.sinkpool.api.ConnectionFactory;
import java.util.List;
import java.util.Optional;

class MemorySinkTest extends CommitterContract<String> {
  @Override
  protected Target<String> newTarget() {
    MemorySink<String> memory = new MemorySink<>();
    memory.refuse("bad"::equals);
    return new Target<>() {
      @Override
      public ConnectionFactory<String> factory() {
        return memory;
      }

      @Override
      public String record(int number) {
        return "record " + number;
      }

      @Override
      public List<String> readBack() {
        return memory.records();
      }

      @Override
      public boolean isTransactional() {
        return true;
      }

      @Override
      public Optional<String> badRecord() {
        return Optional.of("bad");
      }

      @Override
      public Optional<Integer> stagePlaces() {
        return Optional.of(memory.stagesLeft());
      }

      @Override
      public void close() {
        memory.close();
      }
    };
  }
}
