package dev.sinkpool.bench;

import java.util.List;
import java.util.Locale;

/** Draws the ratios as bars, each with a tick at its target. */
final class Chart {
  private static final int LEFT = 150;
  private static final int BARS = 480;
  private static final int ROW = 24;
  private static final int TOP = 34;

  private Chart() {}

  static String asSvg(List<Result> all) {
    List<Result> results = all.stream().filter(result -> result.target() > 0).toList();
    double unit =
        BARS
            / results.stream().mapToDouble(it -> Math.max(it.ratio(), it.target())).max().orElse(1);
    int bottom = TOP + ROW * results.size();
    StringBuilder svg =
        new StringBuilder(
            String.format(
                Locale.ROOT,
                """
        <svg xmlns="http://www.w3.org/2000/svg" width="700" height="%d" font-family="sans-serif" font-size="13">
        <rect width="100%%" height="100%%" fill="white"/>
        <text x="%d" y="20">Sinkpool's rate over its peer's. Dashed: the peer. Tick: the target.</text>
        """,
                bottom + 8,
                LEFT));
    int y = TOP;
    for (Result result : results) {
      svg.append(
          String.format(
              Locale.ROOT,
              """
          <text x="%d" y="%d" text-anchor="end">%s</text>
          <rect x="%d" y="%d" width="%.0f" height="16" fill="%s"/>
          <rect x="%.0f" y="%d" width="2" height="22"/>
          <text x="%.0f" y="%d">%.2f</text>
          """,
              LEFT - 8,
              y + 13,
              result.name(),
              LEFT,
              y,
              result.ratio() * unit,
              result.missesTarget() ? "#e69f00" : "#56a0d3",
              LEFT + result.target() * unit,
              y - 3,
              LEFT + 8 + Math.max(1, Math.max(result.ratio(), result.target())) * unit,
              y + 13,
              result.ratio()));
      y += ROW;
    }
    return svg
        + String.format(
            Locale.ROOT,
            "<path d=\"M%.0f %dV%d\" stroke=\"#555\" stroke-dasharray=\"3\"/>\n</svg>\n",
            LEFT + unit,
            TOP - 6,
            bottom);
  }
}
