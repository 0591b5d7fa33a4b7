package dev.sinkpool.pool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.testkit.MemorySink;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class FenceTest {
  private static final SinkSettings EXACTLY_ONCE =
      SinkSettings.builder().guarantee(Guarantee.EXACTLY_ONCE).build();

  @AutoClose private final MemorySink<Long> memory = new MemorySink<>();
  private final Sink<Long> sink = Sink.of("numbers", memory, EXACTLY_ONCE);

  private PooledLease<Long> send(String stream, long from, long until) {
    PooledLease<Long> lease = SinkClient.of(sink).lease("", LeaseOptions.of(sink));
    lease.fence(new Span(stream, "shard", from, until));
    LongStream.range(from, until).forEach(n -> lease.send(n, n));
    return lease;
  }

  @Property(seed = "1", tries = 100)
  void howeverSpansAreCutEachPositionArrivesOnce(
      @ForAll @Size(max = 10) List<@IntRange(max = 40) Integer> starts,
      @ForAll @IntRange(min = 1, max = 12) int length) {
    String stream = UUID.randomUUID().toString();
    int before = memory.records().size();
    Set<Long> expected = new HashSet<>();
    for (long from : starts) {
      try (var lease = send(stream, from, from + length)) {
        lease.commit();
      }
      LongStream.range(from, from + length).forEach(expected::add);
    }
    assertThat(memory.records().stream().skip(before))
        .containsExactlyInAnyOrderElementsOf(expected);
    assertThat(sink.committed(stream).stream().mapToLong(span -> span.until() - span.from()).sum())
        .isEqualTo(expected.size());
  }

  @Test
  void ofTwoTwinsOnlyTheFirstCommits() {
    try (var first = send("s", 0, 3);
        var second = send("s", 2, 5)) {
      first.commit();
      assertThatThrownBy(second::commit)
          .isInstanceOf(TransientException.class)
          .hasMessageContaining("another writer");
    }
    assertThat(memory.records()).containsExactly(0L, 1L, 2L);
  }

  @Test
  void neighboursCommitInAnyOrderAndMerge() {
    try (var first = send("s", 0, 2);
        var second = send("s", 2, 4)) {
      second.commit();
      first.commit();
    }
    assertThat(sink.committed("s")).containsExactly(new Span("s", "shard", 0, 4));
    sink.forget("s", List.of("shard"));
    assertThat(sink.committed("s")).isEmpty();
  }

  @Test
  void isRefusedWhereItCannotHold() {
    assertThatThrownBy(sink::borrow).hasMessageContaining("no position");
    ConnectionFactory<Long> plain =
        () -> {
          throw new AssertionError("never opened");
        };
    assertThatThrownBy(() -> Sink.of("plain", plain, EXACTLY_ONCE))
        .hasMessageContaining("has no transaction");
  }

  @Test
  void aTwinThatComesSecondLeavesNoDeadLetters() {
    try (var letters = new MemorySink<DeadLetter>()) {
      SinkClient<Long> client = SinkClient.of(sink.withDeadLetters(Sink.of("letters", letters)));
      try (var first = client.lease("", LeaseOptions.of(sink));
          var second = client.lease("", LeaseOptions.of(sink))) {
        for (var twin : List.of(first, second)) {
          twin.fence(new Span("s", "shard", 0, 1));
          twin.reject("bad", 0, new BadRecordException("it is bad"));
        }
        first.commit();
        assertThatThrownBy(second::commit).isInstanceOf(TransientException.class);
      }
      assertThat(letters.records()).hasSize(1);
    }
  }
}
