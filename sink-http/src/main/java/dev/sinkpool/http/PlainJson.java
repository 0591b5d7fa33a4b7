package dev.sinkpool.http;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Request;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;

/** The formats whose answer is a status for the whole request. */
enum PlainJson implements Format {
  LINES,
  ARRAY;

  @Override
  public String contentType() {
    return this == LINES ? "application/x-ndjson" : "application/json";
  }

  /** JSON has a raw line break only between its tokens, where a space does as well. */
  @Override
  public Item encode(Fields record) {
    byte[] json = record.toJson().clone();
    for (int i = 0; i < json.length; i++) {
      if (json[i] == '\n' || json[i] == '\r') {
        json[i] = ' ';
      }
    }
    return new Item(json, null);
  }

  @Override
  public void write(List<Item> items, OutputStream body) throws IOException {
    if (this == LINES) {
      Format.super.write(items, body);
      return;
    }
    for (int i = 0; i < items.size(); i++) {
      body.write(i == 0 ? '[' : ',');
      body.write(items.get(i).bytes());
    }
    body.write(']');
  }

  @Override
  public void read(Answer answer, Request<Item> request) {
    if (answer.status() == 207) {
      throw new FatalException(answer + "; only format = bulk can tell which records it kept");
    }
  }
}
