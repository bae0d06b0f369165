package org.sundials4j.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** The entry point of the benchmarks, which chooses the sections to print. */
public final class SpeedTable {
  private record Section(String name, boolean byDefault, Runnable printer) {}

  private static final List<Section> SECTIONS =
      List.of(
          new Section("speed", true, () -> RatioTable.print(Workloads.yardstick().keySet())),
          new Section("peers", true, PeerTable::print),
          new Section("allocation", true, AllocationTable::print),
          new Section("cold", true, ColdStartTable::print),
          new Section("plots", true, WorkPrecision::print),
          new Section("errors", false, ErrorTable::print),
          new Section("mixed", false, MixedTable::print),
          new Section("parallel", false, ParallelTable::print),
          new Section("scale", false, ScaleTable::print),
          new Section("fitting", false, FittingTable::print));

  private SpeedTable() {}

  /** Takes names of sections and of workloads, and {@link Settings} as {@code -Dname=value}. */
  public static void main(String[] args) {
    List<String> workloads = new ArrayList<>();
    List<Runnable> chosen = new ArrayList<>();
    for (String argument : args) {
      String[] setting = argument.split("^-D|=", -1);
      if (setting.length == 3 && Settings.NAMES.contains(setting[1])) {
        System.setProperty(setting[1], setting[2]);
      } else if (argument.equals("help")) {
        System.out.println(knownNames());
        return;
      } else if (Workloads.all().containsKey(argument)) {
        workloads.add(argument);
      } else {
        Optional<Section> section =
            SECTIONS.stream().filter(each -> each.name.equals(argument)).findFirst();
        if (section.isEmpty()) {
          System.err.println("unknown name " + argument + "\n" + knownNames());
          System.exit(2);
        }
        chosen.add(section.orElseThrow().printer);
      }
    }
    if (!workloads.isEmpty()) {
      chosen.add(0, () -> RatioTable.print(workloads));
    }
    if (chosen.isEmpty()) {
      SECTIONS.stream().filter(Section::byDefault).map(Section::printer).forEach(chosen::add);
    }
    System.out.println("JDK " + Runtime.version() + ".");
    for (Runnable printer : chosen) {
      System.out.println();
      printer.run();
    }
  }

  private static String knownNames() {
    return "sections:  "
        + SECTIONS.stream().map(Section::name).collect(Collectors.joining(" "))
        + "\nworkloads: "
        + String.join(" ", Workloads.all().keySet())
        + "\nsettings:  -Dforks=N (JVMs for each ratio) -Dduration=X (multiplies every timing)";
  }
}
