package dev.sinkpool.jdbc;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Schema;
import dev.sinkpool.testkit.CommitterContract;
import dev.sinkpool.testkit.FaultProxy;
import dev.sinkpool.testkit.Target;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Nested;

/** The whole suite. A database inherits it, and supplies only itself. */
abstract class DatabaseSuite
    implements ValueCases,
        ModeCases,
        OperationCases,
        FidelityCases,
        MappingCases,
        SchemaCases,
        LoadCases,
        SyncCases,
        FamilyCases,
        ApplicationCases,
        StageCases {
  @Nested
  class Contract extends CommitterContract<Fields> {
    @Override
    protected Target<Fields> newTarget() throws IOException {
      String table = db().table("id int check (id >= 0), v varchar(20)");
      FaultProxy proxy = new FaultProxy(db().port());
      return new Target<>() {
        @Override
        public ConnectionFactory<Fields> factory() {
          var builder =
              (db().port() > 0 ? db().behind(proxy) : db())
                  .into(table)
                  .connectTimeout(Duration.ofSeconds(3))
                  .writeTimeout(Duration.ofSeconds(2));
          secret().ifPresent(secret -> builder.property("sslpassword", secret));
          return builder.build();
        }

        @Override
        public Fields record(int number) {
          return Database.fields("id,v", number, "é" + number);
        }

        @Override
        public List<Fields> readBack() {
          return db().rows("select * from " + table).stream()
              .map(row -> row.split("\\|"))
              .map(row -> Database.fields("id,v", Integer.valueOf(row[0]), row[1]))
              .toList();
        }

        @Override
        public Schema schema() {
          db().skipOn("savepoints, which a load needs", Database.Family.DUCKDB);
          return new Schema(
              List.of(
                  new Schema.Field("id", Schema.Type.INT),
                  new Schema.Field("v", Schema.Type.TEXT)));
        }

        @Override
        public boolean isTransactional() {
          return !db().is(Database.Family.DUCKDB);
        }

        @Override
        public Optional<Fields> badRecord() {
          return Optional.of(record(-1));
        }

        @Override
        public void close() throws IOException {
          proxy.close();
        }

        @Override
        public Optional<FaultProxy> proxy() {
          return Optional.of(proxy).filter(unused -> db().port() > 0);
        }

        /** H2 refuses a property that it does not know. */
        @Override
        public Optional<String> secret() {
          return !db().is(Database.Family.POSTGRES, Database.Family.MYSQL)
              ? Optional.empty()
              : Optional.of("s3cret-word");
        }
      };
    }
  }
}
