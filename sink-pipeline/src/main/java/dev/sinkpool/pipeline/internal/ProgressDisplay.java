package dev.sinkpool.pipeline.internal;

import java.io.PrintStream;
import java.util.Locale;
import java.util.function.LongSupplier;

/**
 * The console of a run. While there is a backlog it shows how that is going: as a bar on a
 * terminal, and else as lines.
 */
public final class ProgressDisplay {
  private static final int BAR_WIDTH = 24;
  private static final String CLEAR_LINE = "\r\033[K";

  private final PrintStream console;
  private final boolean isTerminal;
  private final String unit;
  private final LongSupplier nanoTime;
  private Backlog start = new Backlog(0, 0);
  private long startNanos;
  private boolean inBacklog;
  private String bar = "";

  public ProgressDisplay(
      PrintStream console, boolean isTerminal, String unit, LongSupplier nanoTime) {
    this.console = console;
    this.isTerminal = isTerminal;
    this.unit = unit;
    this.nanoTime = nanoTime;
  }

  /** Prints a line above the bar. */
  public synchronized void say(String line) {
    console.print((bar.isEmpty() ? "" : CLEAR_LINE) + line + System.lineSeparator() + bar);
    console.flush();
  }

  /** Takes where the slowest sink stands, at the start and after each batch. */
  public synchronized void update(Backlog now, boolean afterBatch) {
    long done = now.delivered() - start.delivered();
    if (afterBatch && done > 0 && (now.waiting() > 0 || inBacklog)) {
      double rate = done * 1e9 / (double) Math.max(1, nanoTime.getAsLong() - startNanos);
      show(
          (double) done / (double) (done + now.waiting()),
          amount(rate, unit)
              + "/s, "
              + (now.waiting() == 0 ? "done" : time(now.waiting() / rate) + " left"));
      inBacklog = true;
    }
    if (now.waiting() == 0 || !afterBatch || done < 0) {
      finish();
      start = now;
      startNanos = nanoTime.getAsLong();
    }
  }

  /** Leaves the last bar on a line of its own. */
  public synchronized void finish() {
    console.print(bar.isEmpty() ? "" : System.lineSeparator());
    bar = "";
    inBacklog = false;
  }

  private void show(double share, String words) {
    String text = (int) (share * 100) + "%, " + words;
    if (isTerminal) {
      int filled = (int) (share * BAR_WIDTH);
      bar = "[" + "#".repeat(filled) + "-".repeat(BAR_WIDTH - filled) + "] " + text;
      console.print(CLEAR_LINE + bar);
      console.flush();
    } else {
      console.println("backlog: " + text);
    }
  }

  /** Such as {@code 12.5 MB} or {@code 1,200 offsets}. */
  static String amount(double count, String unit) {
    if (!unit.equals("bytes") || count < 1e6) {
      return String.format(Locale.ROOT, "%,.0f %s", count, unit);
    }
    return count < 1e9
        ? String.format(Locale.ROOT, "%.1f MB", count / 1e6)
        : String.format(Locale.ROOT, "%.1f GB", count / 1e9);
  }

  private static String time(double seconds) {
    long whole = (long) Math.ceil(seconds);
    return whole < 60
        ? whole + "s"
        : whole < 3_600
            ? whole / 60 + "m " + whole % 60 + "s"
            : whole / 3_600 + "h " + whole / 60 % 60 + "m";
  }
}
