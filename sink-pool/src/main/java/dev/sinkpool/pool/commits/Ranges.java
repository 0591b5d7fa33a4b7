package dev.sinkpool.pool.commits;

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
  public static final Ranges NONE = new Ranges(List.of());

  /** From a position up to, but without, another. */
  public record Range(long from, long until) {
    @Override
    public String toString() {
      return from + "-" + until;
    }
  }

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

  public boolean isEmpty() {
    return ranges.isEmpty();
  }

  /** The first position from a start on that it does not hold. */
  public long firstGap(long start) {
    long gap = start;
    for (Range range : ranges) {
      gap = range.from() <= gap ? Math.max(gap, range.until()) : gap;
    }
    return gap;
  }

  /** The position after the last that it holds, or 0. */
  public long end() {
    return isEmpty() ? 0 : ranges.get(ranges.size() - 1).until();
  }

  Ranges within(Range bounds) {
    return new Ranges(
        ranges.stream()
            .map(
                range ->
                    new Range(
                        Math.max(bounds.from(), range.from()),
                        Math.min(bounds.until(), range.until())))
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
    return ranges.stream().map(Range::toString).collect(joining(","));
  }
}
