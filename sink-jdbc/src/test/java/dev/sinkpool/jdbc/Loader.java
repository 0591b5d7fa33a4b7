package dev.sinkpool.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.api.Committer;
import dev.sinkpool.api.CommitterConnection;
import dev.sinkpool.api.Condition;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.LoadListener;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.Sync;
import dev.sinkpool.jdbc.internal.mapping.Mode;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.LeaseOptions;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.RejectLimits;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.pool.loads.LoadCommit;
import dev.sinkpool.pool.loads.Stage;
import dev.sinkpool.pool.loads.StagePart;
import dev.sinkpool.pool.loads.UnstagedLoad;
import dev.sinkpool.testkit.MemorySink;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Does a load in the steps that Spark's binding takes, on this thread. */
final class Loader implements AutoCloseable {
  final MemorySink<DeadLetter> letters = new MemorySink<>();
  private Sink<Fields> sink;
  private final List<String> names;
  private Load load;

  /** An overwrite with records that have these fields, which are separated by commas. */
  Loader(Jdbc.Builder<Fields> target, String fields) {
    this.sink =
        Sink.of(
            "load",
            target.build(),
            SinkSettings.builder().maxRejectShare(1).giveUpAfter(Duration.ofSeconds(20)).build());
    this.names = List.of(fields.split(","));
    this.load =
        new Load(
            new Schema(
                names.stream().map(name -> new Schema.Field(name, Schema.Type.OTHER)).toList()),
            Set.of(Load.Trait.REPLACES),
            null,
            "",
            "");
  }

  Loader with(Load.Trait trait) {
    load = load.with(trait, true);
    if (trait == Load.Trait.DEAD_LETTERS) {
      sink = sink.withDeadLetters(Sink.of("letters", letters));
    }
    return this;
  }

  /** The table is to have the fields as its only columns, all of whole numbers. */
  Loader takingSchema() {
    load =
        new Load(
            new Schema(
                names.stream().map(name -> new Schema.Field(name, Schema.Type.INT)).toList()),
            load.traits(),
            null,
            "",
            "");
    return with(Load.Trait.TAKES_SCHEMA);
  }

  Loader where(Condition condition) {
    load = load.with(condition);
    return this;
  }

  Loader appending() {
    load =
        new Load(
            load.schema(),
            load.traits().stream()
                .filter(trait -> trait != Load.Trait.REPLACES)
                .collect(Collectors.toSet()),
            null,
            load.beforeSql(),
            load.afterSql());
    return this;
  }

  /** A sync by the primary key, or by the columns named. */
  static Loader syncing(Jdbc.Builder<Fields> target, String fields, Sync sync, String... key) {
    var loader = new Loader(target.keyed(Mode.SYNC, key), fields);
    loader.load = new Load(loader.load.schema(), Set.of(), null, "", "", sync);
    return loader;
  }

  static Loader syncing(Jdbc.Builder<Fields> target, String fields) {
    return syncing(target, fields, new Sync(Sync.Missing.DELETE, null, 0.5, false));
  }

  /** Stages and commits the rows as Spark's binding does. */
  Counts commit(List<Object[]> rows) {
    return together(Map.of(this, rows)).get(this);
  }

  /** The same for several loads, in one transaction. */
  static Map<Loader, Counts> together(Map<Loader, List<Object[]>> loads) {
    List<Loader> loaders = List.copyOf(loads.keySet());
    List<Stage<Fields>> stages = new ArrayList<>();
    try {
      List<LoadCommit.Member<Fields>> members = new ArrayList<>();
      for (Loader loader : loaders) {
        Load load = loader.load.with(Load.Trait.JOINT, loads.size() > 1);
        Stage<Fields> stage = Stage.begin(loader.client(), load).orElseThrow();
        stages.add(stage);
        List<Object[]> rows = loads.get(loader);
        long written = loader.stage(stage.token(), 0, rows, new HashSet<>());
        members.add(
            new LoadCommit.Member<>(
                stage,
                load,
                List.of(written),
                new Counts(written, rows.size() - written),
                RejectLimits.NONE));
      }
      var commit = new LoadCommit<>(members, null, LoadListener.NONE);
      Committer.Outcome outcome = commit.run().get(0);
      assertThat(outcome.fate()).as(outcome.explanation()).isEqualTo(Committer.Fate.COMMITTED);
      return loaders.stream()
          .collect(
              Collectors.toMap(
                  loader -> loader, loader -> commit.counts().get(loaders.indexOf(loader))));
    } finally {
      stages.forEach(Stage::close);
    }
  }

  Loader between(String before, String after) {
    load = new Load(load.schema(), load.traits(), load.where(), before, after, load.sync());
    return this;
  }

  /** Rows of one value each. */
  static List<Object[]> ids(Object... ids) {
    return Stream.of(ids).map(id -> new Object[] {id}).toList();
  }

  static List<Object[]> rows(Object[]... rows) {
    return List.of(rows);
  }

  static Object[] row(Object... values) {
    return values;
  }

  private SinkClient<Fields> client() {
    return SinkClient.of(sink);
  }

  @SuppressWarnings("unchecked")
  private static Committer<Fields, Serializable, Long> committerOf(Connection<Fields> connection) {
    return (Committer<Fields, Serializable, Long>)
        ((CommitterConnection<Fields>) connection).committer();
  }

  Optional<Serializable> open() {
    return client().once(connection -> committerOf(connection).begin(load));
  }

  /** Returns the number of good rows, and adds the digests of the others. */
  long stage(Serializable stage, int number, List<Object[]> rows, Set<String> digests) {
    try (var lease = client().lease("", LeaseOptions.of(sink))) {
      var part = new StagePart<>(lease, stage, number);
      rows.forEach(row -> lease.send(Fields.of(names, row), 0));
      long written = (Long) part.commit();
      digests.addAll(part.letters());
      return written;
    }
  }

  Serializable staged(List<Object[]> rows) {
    Serializable stage = open().orElseThrow();
    stage(stage, 0, rows, new HashSet<>());
    return stage;
  }

  Committer.Outcome publish(Serializable stage, long written, long rejected) {
    return client()
        .backoff()
        .retry(
            () -> {
              try (var lease = client().lease("", LeaseOptions.of(sink))) {
                lease.run(() -> load.requireGoodRecords(written, rejected));
                Committer.Outcome outcome =
                    lease.call(
                        connection ->
                            committerOf(connection).commit(stage, load, List.of(written)));
                if (outcome.fate() == Committer.Fate.COMMITTED) {
                  lease.commit();
                }
                return outcome;
              }
            });
  }

  void use(
      Serializable stage, BiConsumer<Committer<Fields, Serializable, Long>, Serializable> work) {
    client()
        .once(
            connection -> {
              work.accept(committerOf(connection), stage);
              return true;
            });
  }

  /** Stages the rows in two parts if it can, and returns how they were written. */
  String write(List<Object[]> rows) {
    Set<String> digests = new HashSet<>();
    String declined = "";
    Serializable stage = open().orElse(null);
    if (stage != null) {
      try {
        int half = rows.size() / 2;
        long written =
            stage(stage, 0, rows.subList(0, half), digests)
                + stage(stage, 1, rows.subList(half, rows.size()), digests);
        Committer.Outcome outcome = publish(stage, written, rows.size() - written);
        if (outcome.fate() == Committer.Fate.COMMITTED) {
          return outcome.explanation();
        }
        assertThat(outcome.fate()).as(outcome.explanation()).isEqualTo(Committer.Fate.DECLINED);
        declined = outcome.explanation();
      } finally {
        use(stage, Committer::cleanUp);
      }
    }
    directly(rows, digests, () -> {});
    return "by one writer " + declined;
  }

  void directly(List<Object[]> rows, Set<String> knownLetters, Runnable beforeCommit) {
    client()
        .backoff()
        .retry(
            () -> {
              try (var lease = client().lease("", LeaseOptions.of(sink))) {
                lease.rejects().passOver(knownLetters);
                var whole = new UnstagedLoad<>(lease, load);
                rows.forEach(row -> lease.send(Fields.of(names, row), 0));
                var unused = lease.finish();
                beforeCommit.run();
                whole.end();
                lease.commit();
                return true;
              }
            });
  }

  @Override
  public void close() {
    letters.close();
    Pools.closeAll();
  }
}
