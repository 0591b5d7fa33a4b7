package dev.sinkpool.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.api.Changes;
import dev.sinkpool.api.Condition;
import dev.sinkpool.api.Sync;
import dev.sinkpool.pool.commits.Counts;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A generated family of tables is synced in one transaction, and then made again and given what a
 * plain MERGE and DELETE do, row by row. Rows, firings of triggers and counts must agree. Other
 * cases: {@code -Ddifferential.seed=N}.
 */
class SyncDifferentialTest {
  private static final long SEED = Long.getLong("differential.seed", 1);

  static Stream<Named<Database>> databases() {
    return Stream.concat(
        LoadDifferentialTest.databases(),
        Stream.of(
            Named.of("MariaDB through Connector/J", Servers.mariaDb("mysql")),
            Named.of("H2", Servers.h2(Optional.empty()))));
  }

  @Tag("slow")
  @ParameterizedTest
  @MethodSource("databases")
  void twentyFamiliesAgree(Database db) {
    compare(db, SEED, 20);
  }

  @Tag("exhaustive")
  @ParameterizedTest
  @MethodSource("databases")
  void hundredsOfFamiliesAgree(Database db) {
    compare(db, SEED + 1, Integer.getInteger("differential.loads", 200));
  }

  static void compare(Database db, long seed, int cases) {
    Random seeds = new Random(seed);
    for (int i = 0; i < cases; i++) {
      Random random = new Random(seeds.nextLong());
      AnyFamily family = AnyFamily.of(db, random);
      try {
        new Case(family, random)
            .compare("case " + i + " of seed " + seed + ": " + family.members());
      } finally {
        family.drop();
      }
    }
  }

  private enum Way {
    DELETE,
    SLICED,
    KEEP,
    SOFT
  }

  private static final class Case {
    final AnyFamily family;
    final Database db;
    final List<List<Object[]>> before;
    final List<List<Object[]>> snapshots;
    final List<Way> ways = new ArrayList<>();

    /** A table whose rows can stay has only such parents, so that the plain statements succeed. */
    Case(AnyFamily family, Random random) {
      this.family = family;
      this.db = family.db();
      this.before = family.version(random);
      this.snapshots = new ArrayList<>(family.version(random));
      for (AnyFamily.Member member : family.members()) {
        boolean mayKeep = member.parent() < 0 || ways.get(member.parent()).compareTo(Way.KEEP) >= 0;
        Way way =
            !mayKeep || random.nextBoolean()
                ? Way.DELETE
                : List.of(Way.SLICED, Way.KEEP, Way.SOFT).get(random.nextInt(3));
        boolean isLeaf =
            !member.isTree()
                && family.members().stream().noneMatch(other -> other.parent() == ways.size());
        if (way == Way.SLICED && isLeaf) {
          snapshots.set(
              ways.size(),
              snapshots.get(ways.size()).stream().filter(row -> row[3].equals(1)).toList());
        }
        ways.add(way == Way.SLICED && !isLeaf ? Way.DELETE : way);
      }
    }

    void compare(String name) {
      family.create(before);
      List<Changes> expected = plainly();
      List<String> state = family.state();
      family.create(before);
      assertThat(synced(true)).as("a dry run of " + name).isEqualTo(expected);
      assertThat(synced(false)).as(name).isEqualTo(expected);
      assertThat(family.state()).as(name).isEqualTo(state);
    }

    List<Changes> synced(boolean isDryRun) {
      Map<Loader, List<Object[]>> loads = new LinkedHashMap<>();
      for (int i = 0; i < ways.size(); i++) {
        Way way = ways.get(i);
        Loader loader =
            Loader.syncing(
                db.into("kin" + i),
                AnyFamily.FIELDS,
                new Sync(
                    way == Way.KEEP ? Sync.Missing.KEEP : Sync.Missing.DELETE,
                    way == Way.SOFT ? "gone" : null,
                    1,
                    isDryRun));
        loads.put(
            way == Way.SLICED ? loader.where(new Condition.In("region", List.of(1L))) : loader,
            snapshots.get(i));
      }
      try {
        Map<Loader, Counts> counts = Loader.together(loads);
        return loads.keySet().stream().map(loader -> counts.get(loader).changes()).toList();
      } finally {
        loads.keySet().forEach(Loader::close);
      }
    }

    List<Changes> plainly() {
      List<String> merging = new ArrayList<>();
      Deque<String> deleting = new ArrayDeque<>();
      List<Changes> counts = new ArrayList<>();
      for (int i = 0; i < ways.size(); i++) {
        Map<Object, Object[]> old = new LinkedHashMap<>();
        before.get(i).forEach(row -> old.put(row[0], row));
        long inserted = 0;
        long updated = 0;
        for (Object[] row : snapshots.get(i)) {
          Object[] was = old.remove(row[0]);
          if (was == null) {
            merging.add(
                "insert into kin"
                    + i
                    + " ("
                    + AnyFamily.FIELDS
                    + ") values ("
                    + AnyFamily.literals(row)
                    + ")");
            inserted++;
          } else if (!Arrays.equals(was, row)) {
            merging.add(
                "update kin%d set parent = %s, boss = %s, v = %s where id = %s"
                    .formatted(i, row[1], row[2], AnyFamily.literals(row[4]), row[0]));
            updated++;
          }
        }
        Way way = ways.get(i);
        old.values().removeIf(row -> way == Way.KEEP || (way == Way.SLICED && !row[3].equals(1)));
        for (Object id : old.keySet()) {
          deleting.push(
              (way == Way.SOFT
                      ? "update kin%d set gone = true where id = %s"
                      : "delete from kin%d where id = %s")
                  .formatted(i, id));
        }
        counts.add(
            new Changes(
                inserted, updated, old.size(), snapshots.get(i).size() - inserted - updated));
      }
      db.execute(Stream.concat(merging.stream(), deleting.stream()).toArray(String[]::new));
      return counts;
    }
  }
}
