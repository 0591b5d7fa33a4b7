<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.sinkpool</groupId>
    <artifactId>sinkpool-parent</artifactId>
    <version>2.0.0</version>
  </parent>

  <artifactId>sink-pipeline</artifactId>
  <description>Runs a pipeline file: sources, input formats and state.</description>

  <properties>
    <module.name>dev.sinkpool.pipeline</module.name>
    <!-- Spark has deprecated all of DStreams. -->
    <lint.also>,-deprecation</lint.also>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.sinkpool</groupId>
      <artifactId>sink-spark</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.spark</groupId>
      <artifactId>spark-streaming-kafka-0-10_${scala.binary}</artifactId>
      <exclusions>
        <exclusion><groupId>org.apache.hadoop</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>org.apache.spark</groupId><artifactId>spark-tags_${scala.binary}</artifactId></exclusion>
        <exclusion><groupId>org.lz4</groupId><artifactId>*</artifactId></exclusion>
        <exclusion><groupId>org.xerial.snappy</groupId><artifactId>*</artifactId></exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>org.apache.spark</groupId>
      <artifactId>spark-streaming_${scala.binary}</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>dev.sinkpool</groupId>
      <artifactId>sink-testkit</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-enforcer-plugin</artifactId>
        <executions>
          <execution>
            <id>layering</id>
            <configuration>
              <rules>
                <bannedDependencies>
                  <includes combine.children="append">
                    <include>dev.sinkpool:sink-spark</include>
                    <include>org.apache.spark</include>
                  </includes>
                </bannedDependencies>
              </rules>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
