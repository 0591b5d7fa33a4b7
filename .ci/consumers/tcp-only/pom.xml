<!-- needs: tcp -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>example</groupId>
  <artifactId>tcp-only</artifactId>
  <version>1</version>
  <properties>
    <maven.compiler.source>17</maven.compiler.source>
    <maven.compiler.target>17</maven.compiler.target>
  </properties>
  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>dev.sinkpool</groupId><artifactId>sinkpool-bom</artifactId><version>1.1.0</version>
        <type>pom</type><scope>import</scope>
      </dependency>
    </dependencies>
  </dependencyManagement>
  <dependencies>
    <dependency><groupId>dev.sinkpool</groupId><artifactId>sink-pool</artifactId></dependency>
    <dependency><groupId>dev.sinkpool</groupId><artifactId>sink-tcp</artifactId></dependency>
  </dependencies>
</project>
