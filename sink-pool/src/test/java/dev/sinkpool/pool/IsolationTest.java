package dev.sinkpool.pool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.testkit.MemorySink;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class IsolationTest {
  @AutoClose private final MemorySink<Integer> memory = new MemorySink<>();
  @AutoClose private final MemorySink<DeadLetter> letters = new MemorySink<>();

  private Sink<Integer> sink(SinkSettings.Builder settings) {
    return Sink.of("numbers", memory, settings.giveUpAfter(Duration.ZERO).build())
        .withDeadLetters(Sink.of("letters", letters));
  }

  private static List<Integer> upTo(int count) {
    return IntStream.range(0, count).boxed().toList();
  }

  @Property(seed = "1", tries = 200)
  void goodRecordsKeepTheirOrderAndBadOnesBecomeLetters(
      @ForAll @Size(max = 100) List<Integer> records,
      @ForAll @IntRange(min = 1, max = 40) int flushRecords) {
    int written = memory.records().size();
    int rejected = letters.records().size();
    memory.refuse(n -> n < 0);
    sink(SinkSettings.builder().flushRecords(flushRecords)).write(records);
    assertThat(memory.records().stream().skip(written).toList())
        .isEqualTo(records.stream().filter(n -> n >= 0).toList());
    assertThat(
            letters.records().stream()
                .skip(rejected)
                .map(letter -> Integer.valueOf(letter.record()))
                .toList())
        .isEqualTo(records.stream().filter(n -> n < 0).toList());
  }

  @Test
  void findsABadRecordByHalving() {
    AtomicInteger refusedFlushes = new AtomicInteger();
    memory.refuse(n -> n == 777 && refusedFlushes.incrementAndGet() > 0);
    sink(SinkSettings.builder()).write(upTo(1024));
    assertThat(refusedFlushes).hasValue(11);
    assertThat(letters.records())
        .containsExactly(
            new DeadLetter("numbers", "the memory sink refuses it", "record 778", "777"));
  }

  @Test
  void withoutDeadLettersOneStopsTheLeaseEvenIfItIsSwallowed() {
    memory.refuse(n -> n == 1);
    try (Lease<Integer> lease =
        Sink.of("numbers", memory, SinkSettings.builder().flushRecords(2).build()).borrow()) {
      lease.send(0);
      assertThatThrownBy(() -> lease.send(1))
          .hasMessage("sink numbers: bad record at record 2: the memory sink refuses it");
      assertThatThrownBy(lease::commit).isInstanceOf(BadRecordException.class);
    }
    assertThat(memory.records()).isEmpty();
  }

  @Test
  void nothingIsCommittedUnlessTheDeadLettersAre() {
    memory.refuse(n -> n == 1);
    letters.beforeCommit(
        () -> {
          throw new TransientException("disk full");
        });
    assertThatThrownBy(() -> sink(SinkSettings.builder()).write(upTo(3)))
        .hasMessageContaining("sink letters: disk full");
    assertThat(memory.records()).isEmpty();
  }

  @Test
  void aFewBadRecordsInASmallBatchPassButManyStopIt() {
    memory.refuse(n -> n % 2 == 0);
    sink(SinkSettings.builder()).write(upTo(10));
    assertThatThrownBy(() -> sink(SinkSettings.builder()).write(upTo(1000)))
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("500 of 1000 records were rejected");
    assertThatThrownBy(() -> sink(SinkSettings.builder().maxRejects(2)).write(upTo(10)))
        .hasMessageContaining("more than 2 records were rejected");
    assertThat(letters.records()).hasSize(5);
  }

  @Test
  void aDeadLetterIsOneLineOfVersionedJson() {
    assertThat(new DeadLetter("s", "why", "a:1", "{\"a\":\n1}").toJson())
        .isEqualTo(
            "{\"version\":1,\"sink\":\"s\",\"reason\":\"why\",\"origin\":\"a:1\",\"record\":\"{\\\"a\\\":\\n1}\"}");
  }

  @Test
  void aReusedObjectIsNeverSentAgainWithOtherValues() {
    memory.refuse(n -> n == 42);
    ConnectionFactory<AtomicInteger> reading = new Reading(memory);
    AtomicInteger reused = new AtomicInteger();

    Sink.of("reused", reading)
        .withDeadLetters(Sink.of("letters", letters))
        .write(() -> upTo(100).stream().peek(reused::set).map(n -> reused).iterator());

    assertThat(memory.records()).hasSize(99).doesNotHaveDuplicates();
    assertThat(letters.records()).extracting(DeadLetter::record).containsExactly("42");
  }

  /** A transport that reads a record when it is sent, and cannot isolate by itself. */
  private record Reading(MemorySink<Integer> target) implements ConnectionFactory<AtomicInteger> {
    @Override
    public Connection<AtomicInteger> open() {
      Connection<Integer> numbers = target.open();
      return new Connection<>() {
        @Override
        public void send(AtomicInteger record) {
          numbers.send(record.get());
        }

        @Override
        public void flush() {
          numbers.flush();
        }

        @Override
        public void commit() {
          numbers.commit();
        }

        @Override
        public boolean isAlive() {
          return true;
        }

        @Override
        public void close() {
          numbers.close();
        }
      };
    }
  }

  @Test
  void recordsThatComeOnlyOnceAreNotLostToARetry() {
    try (var away = new MemorySink<Integer>()) {
      away.beforeCommit(
          () -> {
            throw new TransientException("away");
          });
      Iterator<Integer> once = List.of(1, 2).iterator();
      assertThatThrownBy(() -> Sink.of("once", away).write(() -> once))
          .hasMessageContaining("can be iterated only once");
    }
  }
}
