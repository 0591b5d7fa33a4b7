<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.sinkpool</groupId>
    <artifactId>sinkpool-parent</artifactId>
    <version>2.0.0</version>
  </parent>

  <artifactId>sink-bundle</artifactId>
  <description>One jar for --jars: the data source with its transports, without Spark or drivers.</description>

  <properties>
    <module.name>dev.sinkpool.bundle</module.name>
    <maven.javadoc.skip>true</maven.javadoc.skip>
    <maven.source.skip>true</maven.source.skip>
  </properties>

  <!-- Optional, since they are within the jar. -->
  <dependencies>
    <dependency>
      <groupId>dev.sinkpool</groupId>
      <artifactId>sink-spark</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>dev.sinkpool</groupId>
      <artifactId>sink-jdbc</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>dev.sinkpool</groupId>
      <artifactId>sink-http</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>dev.sinkpool</groupId>
      <artifactId>sink-tcp</artifactId>
      <optional>true</optional>
    </dependency>
  </dependencies>

  <build>
    <finalName>sinkpool-bundle</finalName>
    <plugins>
      <plugin>
        <artifactId>maven-enforcer-plugin</artifactId>
        <executions>
          <execution>
            <id>layering</id>
            <phase>none</phase> <!-- It has no code. -->
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <forceCreation>true</forceCreation> <!-- Or a second build would shade the shaded jar. -->
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-shade-plugin</artifactId>
        <executions>
          <execution>
            <goals><goal>shade</goal></goals>
            <configuration>
              <artifactSet>
                <!-- Spark has slf4j and Jackson. -->
                <excludes><exclude>org.slf4j</exclude><exclude>com.fasterxml.jackson.core</exclude><exclude>org.jspecify</exclude></excludes>
              </artifactSet>
              <relocations>
                <relocation><pattern>org.apache.commons.pool2</pattern><shadedPattern>dev.sinkpool.shaded.pool2</shadedPattern></relocation>
                <relocation><pattern>com.typesafe.config</pattern><shadedPattern>dev.sinkpool.shaded.config</shadedPattern></relocation>
                <relocation><pattern>io.micrometer</pattern><shadedPattern>dev.sinkpool.shaded.micrometer</shadedPattern></relocation>
                <relocation><pattern>io.prometheus</pattern><shadedPattern>dev.sinkpool.shaded.prometheus</shadedPattern></relocation>
                <relocation><pattern>org.HdrHistogram</pattern><shadedPattern>dev.sinkpool.shaded.hdrhistogram</shadedPattern></relocation>
                <relocation><pattern>org.LatencyUtils</pattern><shadedPattern>dev.sinkpool.shaded.latencyutils</shadedPattern></relocation>
              </relocations>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
