<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.sundials4j</groupId>
    <artifactId>sundials4j-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>
  <artifactId>sundials4j</artifactId>
  <description>The one dependency for both backends: the native one, and Java where that cannot run. It brings exact derivatives too.</description>

  <properties>
    <module.name>org.sundials4j.all</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.sundials4j</groupId>
      <artifactId>sundials4j-api</artifactId>
    </dependency>
    <dependency>
      <groupId>org.sundials4j</groupId>
      <artifactId>sundials4j-bindings</artifactId>
      <scope>runtime</scope>
    </dependency>
    <dependency>
      <groupId>org.sundials4j</groupId>
      <artifactId>sundials4j-bindings</artifactId>
      <classifier>${native.platform}</classifier>
      <scope>runtime</scope>
    </dependency>
    <dependency>
      <groupId>org.sundials4j</groupId>
      <artifactId>sundials4j-autodiff</artifactId>
      <scope>runtime</scope>
    </dependency>
  </dependencies>
</project>
