package org.auxin.sql;

import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;

/** Sessions with the extension, on the context that all tests share. */
public final class SqlSessions {
  private SqlSessions() {}

  public static SparkSession withExtension() {
    SparkSession shared = TestSpark.local();
    SparkSession extended = SparkSession.builder().withExtensions(new AuxinExtensions()).create();
    SparkSession.setActiveSession(shared);
    SparkSession.setDefaultSession(shared);
    return extended;
  }
}
