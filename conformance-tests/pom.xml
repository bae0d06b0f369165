<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.sundials4j</groupId>
    <artifactId>sundials4j-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>
  <artifactId>sundials4j-conformance-tests</artifactId>
  <description>The problem catalogue, and one suite that is run on every backend.</description>

  <properties>
    <maven.install.skip>true</maven.install.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.sundials4j</groupId>
      <artifactId>sundials4j-java-impl</artifactId>
    </dependency>
    <dependency>
      <groupId>org.sundials4j</groupId>
      <artifactId>sundials4j-autodiff</artifactId>
    </dependency>
    <dependency>
      <groupId>org.sundials4j</groupId>
      <artifactId>sundials4j-bindings</artifactId>
    </dependency>
    <dependency>
      <groupId>org.sundials4j</groupId>
      <artifactId>sundials4j-bindings</artifactId>
      <classifier>${native.platform}</classifier>
    </dependency>
    <dependency>
      <groupId>org.bytedeco</groupId>
      <artifactId>openblas</artifactId>
    </dependency>
    <dependency>
      <groupId>org.bytedeco</groupId>
      <artifactId>openblas</artifactId>
      <classifier>${native.platform}</classifier>
    </dependency>
    <dependency>
      <groupId>net.jqwik</groupId>
      <artifactId>jqwik</artifactId>
      <version>1.9.3</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <argLine>--add-modules jdk.incubator.vector -Xmx2g</argLine>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
