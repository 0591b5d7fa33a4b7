<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <!-- It has no parent, whose versions of Spark and Jackson would be forced on its users. -->
  <groupId>dev.sinkpool</groupId>
  <artifactId>sinkpool-bom</artifactId>
  <version>2.0.0</version>
  <packaging>pom</packaging>
  <description>Aligns the versions of the modules, and of nothing else.</description>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>dev.sinkpool</groupId>
        <artifactId>sink-api</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.sinkpool</groupId>
        <artifactId>sink-pool</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.sinkpool</groupId>
        <artifactId>sink-spark</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.sinkpool</groupId>
        <artifactId>sink-pipeline</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.sinkpool</groupId>
        <artifactId>sink-testkit</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.sinkpool</groupId>
        <artifactId>sink-jdbc</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.sinkpool</groupId>
        <artifactId>sink-tcp</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.sinkpool</groupId>
        <artifactId>sink-http</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.sinkpool</groupId>
        <artifactId>sink-hbase</artifactId>
        <version>${project.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <!-- It has no code, but must know the plugin for `mvn spotless:apply` to work at the root. -->
  <build>
    <plugins>
      <plugin>
        <groupId>com.diffplug.spotless</groupId>
        <artifactId>spotless-maven-plugin</artifactId>
        <version>3.0.0</version>
      </plugin>
    </plugins>
  </build>
</project>
