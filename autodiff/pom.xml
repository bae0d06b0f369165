<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.sundials4j</groupId>
    <artifactId>sundials4j-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>
  <artifactId>sundials4j-autodiff</artifactId>
  <description>Exact derivatives of a plain Java function, from its bytecode.</description>

  <properties>
    <module.name>org.sundials4j.autodiff</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.sundials4j</groupId>
      <artifactId>sundials4j-api</artifactId>
    </dependency>
    <dependency>
      <groupId>org.ow2.asm</groupId>
      <artifactId>asm-tree</artifactId>
      <version>${asm.version}</version>
    </dependency>
  </dependencies>
</project>
