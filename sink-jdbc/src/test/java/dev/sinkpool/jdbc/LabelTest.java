package dev.sinkpool.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What tells a table from its namesakes in the meters. */
class LabelTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          jdbc:postgresql://a/shop?password=s3cret                              | jdbc:postgresql://a/shop
          jdbc:postgresql://a/shop&password=s3cret                              | jdbc:postgresql://a/shop
          jdbc:postgresql://a/shop password=s3cret                              | jdbc:postgresql://a/shop
          jdbc:postgresql://me:s3-c=ret@a/shop                                  | jdbc:postgresql:a/shop
          jdbc:postgresql://a/shop?currentSchema=x,y&password=s3cret            | jdbc:postgresql://a/shop currentSchema=x,y
          jdbc:postgresql://a/shop?options=-c%20search_path%3Dx                 | jdbc:postgresql://a/shop search_path%3Dx
          jdbc:mysql://(host=a,port=1,password=s3cret)/shop                     | jdbc:mysql:// host=a port=1 /shop
          jdbc:sqlserver://a;password=s3cret;databaseName=shop                  | jdbc:sqlserver://a databaseName=shop
          """)
  void hasTheServerTheDatabaseAndTheSchemaButNoSecret(String url, String shown) {
    assertThat(Jdbc.into(url, "Orders").build().label()).isEqualTo("orders at " + shown);
  }
}
