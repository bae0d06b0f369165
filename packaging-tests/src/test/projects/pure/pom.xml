<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>example</groupId>
    <artifactId>applications</artifactId>
    <version>1</version>
  </parent>
  <artifactId>pure</artifactId>

  <dependencies>
    <dependency>
      <groupId>org.sundials4j</groupId>
      <artifactId>sundials4j-java-impl</artifactId>
      <version>${sundials4j.version}</version>
    </dependency>
  </dependencies>
</project>
