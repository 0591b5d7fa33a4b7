package dev.sinkpool.pool.internal;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.support.Text;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * A set of positions, as sorted ranges that do not touch. Its text, such as {@code 0-100,250-300},
 * is what a ledger stores. Neighbours merge, so a shard that is read in order takes one range.
 */
public record Ranges(List<Range> ranges) {
  static final Ranges NONE = new Ranges(List.of());

  /** From a position up to, but without, another. */
  public record Range(long from, long until) {}

  public static Ranges parse(String text) {
    Ranges parsed = NONE;
    for (String range : text.isEmpty() ? new String[0] : text.split(",", -1)) {
      if (!range.matches("\\d{1,18}-\\d{1,18}")) {
        throw new FatalException(
            "the ledger holds " + Text.quote(text) + ", which is not a list of ranges");
      }
      String[] ends = range.split("-");
      parsed = parsed.with(Long.parseLong(ends[0]), Long.parseLong(ends[1]));
    }
    return parsed;
  }

  public boolean contains(long position) {
    for (int i = 0; i < ranges.size(); i++) {
      if (position >= ranges.get(i).from() && position < ranges.get(i).until()) {
        return true;
      }
    }
    return false;
  }

  Ranges within(long from, long until) {
    return new Ranges(
        ranges.stream()
            .map(range -> new Range(Math.max(from, range.from()), Math.min(until, range.until())))
            .filter(range -> range.from() < range.until())
            .toList());
  }

  public Ranges with(long from, long until) {
    if (from >= until) {
      return this;
    }
    List<Range> merged = new ArrayList<>();
    Range added = new Range(from, until);
    for (Range range : ranges) {
      if (range.until() < from || range.from() > until) {
        merged.add(range);
      } else {
        added =
            new Range(Math.min(added.from(), range.from()), Math.max(added.until(), range.until()));
      }
    }
    merged.add(added);
    merged.sort(Comparator.comparingLong(Range::from));
    return new Ranges(merged);
  }

  @Override
  public String toString() {
    return ranges.stream().map(range -> range.from() + "-" + range.until()).collect(joining(","));
  }
}
