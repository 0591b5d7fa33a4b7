package dev.sinkpool.jdbc;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Generated tables {@code kin0}, {@code kin1} and so on, each of which refers to an earlier one and
 * perhaps to itself. Triggers log each change of a row in {@code kin_log}.
 */
record AnyFamily(Database db, List<Member> members) {
  /**
   * The columns that a snapshot has. A table also has {@code own}, {@code touched} and {@code
   * gone}.
   */
  static final String FIELDS = "id,parent,boss,region,v";

  private static final int IDS = 12;
  private static final List<String> TEXTS = Arrays.asList("a", "a", "a", "a", "A", "a ", null);

  /** {@code parent} is the index of the table that it refers to, or -1. */
  record Member(String name, int parent, boolean isTree, String onDelete, boolean isPartitioned) {}

  static AnyFamily of(Database db, Random random) {
    List<Member> members = new ArrayList<>();
    for (int i = 0, size = 1 + random.nextInt(4); i < size; i++) {
      members.add(
          new Member(
              "kin" + i,
              i == 0 ? -1 : random.nextInt(i),
              random.nextInt(3) == 0,
              List.of("", "", "on delete cascade", "on delete set null").get(random.nextInt(4)),
              db.is(Database.Family.POSTGRES) && random.nextInt(4) == 0));
    }
    return new AnyFamily(db, members);
  }

  /**
   * Rows for each table that satisfy all keys, with each boss before its staff. Two calls have much
   * in common.
   */
  List<List<Object[]>> version(Random random) {
    List<List<Object[]>> tables = new ArrayList<>();
    for (Member member : members) {
      List<Integer> ids =
          new ArrayList<>(
              IntStream.range(0, IDS)
                  .filter(id -> id == 0 || random.nextInt(5) > 0)
                  .boxed()
                  .toList());
      Collections.shuffle(ids, random);
      List<Object[]> parents = member.parent() < 0 ? List.of() : tables.get(member.parent());
      List<Object[]> rows = new ArrayList<>();
      for (int id : ids) {
        rows.add(
            Loader.row(
                id,
                pick(parents, random),
                member.isTree() ? pick(rows, random) : null,
                id % 2,
                TEXTS.get(random.nextInt(TEXTS.size()))));
      }
      tables.add(rows);
    }
    return tables;
  }

  private static Object pick(List<Object[]> rows, Random random) {
    return rows.isEmpty() || random.nextBoolean() ? null : rows.get(random.nextInt(rows.size()))[0];
  }

  void create(List<List<Object[]>> rows) {
    drop();
    List<String> sql = new ArrayList<>(List.of("create table kin_log (what varchar(40))"));
    for (int i = 0; i < members.size(); i++) {
      Member member = members.get(i);
      List<String> own =
          new ArrayList<>(
              List.of(
                  "create table $t (id int primary key, parent int, boss int, region int, v varchar(9), own int default -1, touched int default 0, gone boolean default false)"
                      + (member.isPartitioned() ? " partition by hash (id)" : "")));
      for (int part = 0; member.isPartitioned() && part < 2; part++) {
        own.add(
            "create table $t_%1$d partition of $t for values with (modulus 2, remainder %1$d)"
                .formatted(part));
      }
      rows.get(i)
          .forEach(
              row ->
                  own.add(
                      "insert into $t ("
                          + FIELDS
                          + ", own) values ("
                          + literals(row)
                          + ", "
                          + row[0]
                          + ")"));
      if (member.parent() >= 0) {
        own.add(
            "alter table $t add foreign key (parent) references kin"
                + member.parent()
                + " (id) "
                + member.onDelete());
      }
      if (member.isTree() && !member.isPartitioned()) {
        own.add("alter table $t add foreign key (boss) references $t (id) " + member.onDelete());
      }
      own.addAll(triggers());
      own.forEach(statement -> sql.add(statement.replace("$t", member.name())));
    }
    db.execute(sql.toArray(String[]::new));
  }

  private List<String> triggers() {
    if (db.is(Database.Family.POSTGRES)) {
      return List.of(
          "create or replace function kin_touch() returns trigger language plpgsql as 'begin new.touched = old.touched + 1; return new; end'",
          "create or replace function kin_note() returns trigger language plpgsql as 'begin insert into kin_log values (concat(tg_argv[0], lower(tg_op), coalesce(new.id, old.id))); return null; end'",
          "create trigger touch before update on $t for each row execute function kin_touch()",
          "create trigger note after insert or update or delete on $t for each row execute function kin_note('$t')");
    }
    String note =
        "create trigger $t_%1$s after %1$s on $t for each row insert into kin_log values (concat('$t%1$s', %2$s.id))";
    return db.is(Database.Family.H2)
        ? List.of()
        : List.of(
            "create trigger $t_touch before update on $t for each row set new.touched = old.touched + 1",
            note.formatted("insert", "new"),
            note.formatted("update", "new"),
            note.formatted("delete", "old"));
  }

  static String literals(Object... values) {
    return Stream.of(values)
        .map(value -> value instanceof String ? "'" + value + "'" : String.valueOf(value))
        .collect(joining(", "));
  }

  void drop() {
    for (int i = 3; i >= 0; i--) {
      db.execute("drop table if exists kin" + i);
    }
    db.execute("drop table if exists kin_log");
  }

  /** All rows, and all firings. */
  List<String> state() {
    return Stream.concat(members.stream().map(Member::name), Stream.of("kin_log"))
        .flatMap(table -> db.all(table).stream().map(row -> table + " " + row))
        .toList();
  }
}
