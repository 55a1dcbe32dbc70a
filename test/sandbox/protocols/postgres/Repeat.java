import java.math.BigDecimal;
import java.sql.*;
import java.util.Arrays;
import java.util.UUID;

/** Runs one statement for each number given, and prints its row. */
class Repeat {
  public static void main(String[] numbers) throws SQLException {
    var env = System.getenv();
    var url = "jdbc:postgresql://127.0.0.1:" + env.get("PGPORT") + "/postgres?sslmode=disable";
    try (var db = DriverManager.getConnection(url, env.get("PGUSER"), env.get("PGPASSWORD"))) {
      var query = db.prepareStatement("SELECT ?, ? * 1.5, ? / 4, ?::timestamptz, ?, ?, ARRAY[?, 2]");
      for (var number : numbers) {
        int n = Integer.parseInt(number);
        query.setLong(1, n);
        query.setBigDecimal(2, new BigDecimal(n + ".0"));
        query.setDouble(3, n);
        query.setTimestamp(4, new Timestamp(1700000000000L + n));
        query.setObject(5, new UUID(0, n));
        query.setBytes(6, new byte[] {(byte) n});
        query.setInt(7, n);
        var row = query.executeQuery();
        row.next();
        System.out.printf("%s %s %s %s %s %s %s%n", row.getLong(1), row.getBigDecimal(2), row.getDouble(3),
            row.getTimestamp(4).getTime(), row.getObject(5), Arrays.toString(row.getBytes(6)),
            Arrays.toString((Object[]) row.getArray(7).getArray()));
      }
    }
  }
}
