package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.jdbc.internal.session.Session;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The user's {@code before-sql} and {@code after-sql}, which must not end the transaction. */
public record Statements(Session session, List<String> before, List<String> after) {
  private static final String COMMENT = "--[^\\n]*+|/\\*(?![!M]).*?\\*/";

  /** A comment, a quotation or else one character. Only the last can end a statement. */
  private static final Pattern STANDARD =
      Pattern.compile(
          COMMENT
              + "|(?<!\\w)[eE]'(?:[^'\\\\]++|\\\\.)*+'|'[^']*+'|\"[^\"]*+\"|(?<![\\w$])(\\$\\w*\\$).*?\\1|.",
          Pattern.DOTALL);

  private static final Pattern WITH_BACKSLASHES =
      Pattern.compile(
          "--\\s[^\\n]*+|#[^\\n]*+|/\\*.*?\\*/|'(?:[^'\\\\]++|\\\\.)*+'|\"(?:[^\"\\\\]++|\\\\.)*+\"|`[^`]*+`|.",
          Pattern.DOTALL);

  private static final Pattern ENDS_TRANSACTION =
      Pattern.compile(
          "(?is)(commit|rollback|abort|begin|start|end|prepare\\s+transaction|set\\b.*\\bautocommit)\\b.*");
  private static final Pattern CHANGES_ONLY_ROWS =
      Pattern.compile(
          "(?is)[(\\s]*(insert|update|delete|replace|merge|select|with|call|do|set)\\b.*");

  private static final Pattern WRITES_ROWS =
      Pattern.compile("(?is)(insert|update|delete|replace|merge)\\b.*");

  /** Throws if a statement would commit. */
  public static Statements of(Session session, Load load) throws SQLException {
    return new Statements(
        session,
        split(session, "before-sql", load.beforeSql()),
        split(session, "after-sql", load.afterSql()));
  }

  private static List<String> split(Session session, String option, String text)
      throws SQLException {
    List<String> statements = new ArrayList<>();
    StringBuilder next = new StringBuilder();
    Pattern tokens = LoadDialect.of(session).escapesByBackslash() ? WITH_BACKSLASHES : STANDARD;
    for (Matcher token = tokens.matcher(text + "\n;"); token.find(); ) {
      if (token.group().equals(";")) {
        if (!next.isEmpty()) {
          statements.add(next.toString().strip());
        }
        next.setLength(0);
      } else if (!next.isEmpty() || !token.group().matches("(?s)\\s|#.*|" + COMMENT)) {
        next.append(token.group());
      }
    }
    boolean ddlCommits = session.jdbc().getMetaData().dataDefinitionCausesTransactionCommit();
    for (int i = 0; i < statements.size(); i++) {
      if (ENDS_TRANSACTION.matcher(statements.get(i)).matches()
          || (ddlCommits && !CHANGES_ONLY_ROWS.matcher(statements.get(i)).matches())) {
        throw new FatalException(
            "statement "
                + (i + 1)
                + " of "
                + option
                + " would end the transaction that the rows are written in"
                + (ddlCommits ? ", as here any does that is not about rows" : "")
                + "; run it yourself, before or after the write");
      }
    }
    return statements;
  }

  /**
   * Whether before-sql could change what the table makes of a record, as by moving a sequence on or
   * dropping a check. An append gets its numbers only after it, so there it may truncate.
   */
  boolean mayChangeRules(boolean isAppend) {
    return !before.stream()
        .allMatch(
            WRITES_ROWS
                .asMatchPredicate()
                .or(sql -> isAppend && sql.matches("(?is)truncate\\b.*")));
  }

  public void runBefore() throws SQLException {
    run("before-sql", before);
  }

  public void runAfter() throws SQLException {
    run("after-sql", after);
  }

  /**
   * The savepoint is gone if a procedure has committed. The text may hold secrets, so no error
   * shows it.
   */
  private void run(String option, List<String> statements) throws SQLException {
    for (int i = 0; i < statements.size(); i++) {
      String sql = statements.get(i);
      String doing = "statement " + (i + 1) + " of " + option + " failed: ";
      try {
        Savepoint start =
            session.jdbc().getMetaData().dataDefinitionCausesTransactionCommit()
                ? session.call(session.jdbc()::setSavepoint)
                : null;
        session.locking(() -> session.executeLong(sql));
        doing =
            "statement "
                + (i + 1)
                + " of "
                + option
                + " has ended the transaction, so what came before it may be committed: ";
        if (start != null) {
          session.release(start);
        }
      } catch (SQLException e) {
        SinkException failure = session.translate(e, false);
        throw failure instanceof TransientException
            ? failure
            : new FatalException(doing + failure.getMessage(), failure);
      }
    }
  }
}
