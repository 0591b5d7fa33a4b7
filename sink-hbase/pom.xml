<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.sinkpool</groupId>
    <artifactId>sinkpool-parent</artifactId>
    <version>2.0.0</version>
  </parent>

  <artifactId>sink-hbase</artifactId>
  <description>Batched puts and deletes for HBase.</description>

  <properties>
    <module.name>dev.sinkpool.hbase</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.sinkpool</groupId>
      <artifactId>sink-api</artifactId>
    </dependency>
    <dependency>
      <groupId>com.typesafe</groupId>
      <artifactId>config</artifactId>
    </dependency>
    <!-- It holds its own copy of the client, so it must come before that on the test class path. -->
    <dependency>
      <groupId>org.apache.hbase</groupId>
      <artifactId>hbase-shaded-testing-util</artifactId>
      <version>${hbase.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.hbase</groupId>
      <artifactId>hbase-shaded-client</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.sinkpool</groupId>
      <artifactId>sink-pool</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.sinkpool</groupId>
      <artifactId>sink-testkit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-simple</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <!-- begin needs: pipeline -->
  <build>
    <plugins>
      <!-- app-example's tests start the mini cluster in a JVM of its own, from this class path. -->
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <phase>process-test-classes</phase>
            <goals><goal>build-classpath</goal></goals>
            <configuration>
              <outputFile>${project.build.directory}/test.classpath</outputFile>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
  <!-- end needs: pipeline -->
</project>
