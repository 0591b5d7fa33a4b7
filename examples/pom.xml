<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>example</groupId>
  <artifactId>getting-started</artifactId>
  <version>1</version>
  <description>The programs of docs/getting-started.md. It builds against the jars of `mvn install`, as your project would.</description>

  <properties>
    <maven.compiler.source>17</maven.compiler.source>
    <maven.compiler.target>17</maven.compiler.target>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <jvm.options>@${project.basedir}/../bin/jvm.options</jvm.options>
  </properties>

  <dependencies>
    <dependency><groupId>dev.sinkpool</groupId><artifactId>sink-spark</artifactId><version>2.0.0</version></dependency>
    <dependency><groupId>dev.sinkpool</groupId><artifactId>sink-jdbc</artifactId><version>2.0.0</version></dependency>
    <dependency><groupId>org.postgresql</groupId><artifactId>postgresql</artifactId><version>42.7.15</version></dependency>
    <dependency><groupId>org.apache.spark</groupId><artifactId>spark-sql_2.12</artifactId><version>3.5.10</version><scope>provided</scope></dependency>
    <dependency><groupId>org.apache.spark</groupId><artifactId>spark-streaming_2.12</artifactId><version>3.5.10</version><scope>provided</scope></dependency>

    <dependency><groupId>dev.sinkpool</groupId><artifactId>embedded-servers</artifactId><version>2.0.0</version><scope>test</scope></dependency>
    <dependency><groupId>org.junit.jupiter</groupId><artifactId>junit-jupiter</artifactId><version>5.14.1</version><scope>test</scope></dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>net.alchim31.maven</groupId>
        <artifactId>scala-maven-plugin</artifactId>
        <version>4.10.0</version>
        <!-- Scala 2.12 cannot parse Java's records. -->
        <configuration><sendJavaToScalac>false</sendJavaToScalac></configuration>
        <executions>
          <execution><goals><goal>compile</goal></goals></execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <version>3.5.4</version>
        <configuration>
          <argLine>"${jvm.options}"</argLine>
          <environmentVariables><SPARK_LOCAL_IP>127.0.0.1</SPARK_LOCAL_IP></environmentVariables>
          <systemPropertyVariables><spark.master>local[2]</spark.master></systemPropertyVariables>
        </configuration>
      </plugin>
      <!-- Runs one program on a local Spark: mvn compile exec:exec -Dmain=CLASS -Durl=URL -->
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <version>3.5.0</version>
        <configuration>
          <executable>${java.home}/bin/java</executable>
          <classpathScope>test</classpathScope>
          <environmentVariables><SPARK_LOCAL_IP>127.0.0.1</SPARK_LOCAL_IP></environmentVariables>
          <arguments>
            <argument>${jvm.options}</argument>
            <argument>-Dspark.master=local[2]</argument>
            <argument>-classpath</argument>
            <classpath/>
            <argument>${main}</argument>
            <argument>${url}</argument>
          </arguments>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
