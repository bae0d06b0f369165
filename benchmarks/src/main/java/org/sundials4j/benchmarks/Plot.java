package org.sundials4j.benchmarks;

import static java.util.Objects.requireNonNull;

import java.awt.AWTError;
import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.Locale;
import java.util.Optional;
import org.jfree.chart.ChartUtils;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.LogAxis;
import org.jfree.chart.axis.NumberTickUnit;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.XYLineAndShapeRenderer;
import org.jfree.chart.title.TextTitle;
import org.jfree.data.xy.XYSeries;
import org.jfree.data.xy.XYSeriesCollection;

/** Curves of time against error, on logarithmic axes. */
final class Plot {
  /** Black, and Okabe and Ito's vermilion and blue, which stay apart in colour blindness. */
  private static final int[] COLOURS = {0x000000, 0xD55E00, 0x0072B2};

  private final String title;
  private final String subtitle;
  private final String errorLabel;
  private final XYSeriesCollection curves = new XYSeriesCollection();

  Plot(String title, String subtitle, String errorLabel) {
    this.title = title;
    this.subtitle = subtitle;
    this.errorLabel = errorLabel;
  }

  /** Returns why this machine cannot draw, if it cannot. Call it before anything else here. */
  static Optional<String> obstacle() {
    System.setProperty("java.awt.headless", "true");
    try {
      new Plot("Trial", "Trial", "Trial").chart().createBufferedImage(200, 200);
      return Optional.empty();
    } catch (LinkageError | InternalError | AWTError | RuntimeException e) {
      return Optional.of(
          "this JVM cannot draw text ("
              + e
              + "). On Debian, install fontconfig, libharfbuzz0b and fonts-dejavu-core.");
    }
  }

  /** Adds a point to the named curve, which joins its points in this order. */
  void add(String curve, double error, double milliseconds) {
    if (curves.getSeriesIndex(curve) < 0) {
      curves.addSeries(new XYSeries(curve, false));
    }
    curves.getSeries(curve).add(error, milliseconds);
  }

  void save(Path file) {
    try {
      Files.createDirectories(requireNonNull(file.getParent()));
      ChartUtils.saveChartAsPNG(file.toFile(), chart(), 640, 440);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private JFreeChart chart() {
    XYLineAndShapeRenderer renderer = new XYLineAndShapeRenderer();
    for (int curve = 0; curve < COLOURS.length; curve++) {
      renderer.setSeriesPaint(curve, new Color(COLOURS[curve]));
      renderer.setSeriesStroke(curve, new BasicStroke(1.8f));
    }
    renderer.setDefaultLegendTextFont(font(14));
    XYPlot plot =
        new XYPlot(
            curves,
            axis(errorLabel, 10, "0E0"),
            axis("Milliseconds for a solve", 2, "0.####"),
            renderer);
    plot.setDomainGridlinePaint(new Color(0xDDDDDD));
    plot.setRangeGridlinePaint(new Color(0xDDDDDD));
    plot.setDomainGridlineStroke(new BasicStroke());
    plot.setRangeGridlineStroke(new BasicStroke());
    JFreeChart chart = new JFreeChart(title, font(18), plot, true);
    chart.addSubtitle(new TextTitle(subtitle, font(13)));
    chart.setBackgroundPaint(Color.WHITE);
    return chart;
  }

  private static LogAxis axis(String label, int base, String pattern) {
    LogAxis axis = new LogAxis(label);
    axis.setBase(base);
    axis.setTickUnit(new NumberTickUnit(1));
    axis.setNumberFormatOverride(
        new DecimalFormat(pattern, DecimalFormatSymbols.getInstance(Locale.ROOT)));
    axis.setLabelFont(font(14));
    axis.setTickLabelFont(font(12));
    return axis;
  }

  private static Font font(int size) {
    return new Font(Font.SANS_SERIF, Font.PLAIN, size);
  }
}
