import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.MessageDigest;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The shop, on one JDBC connection, whose statements the driver soon names and sends in binary. */
public class Shop {
  record Answer(int status, Map<String, ?> body) {}

  static final String BUG = String.valueOf(System.getenv("BUG"));
  static final HttpClient HTTP = HttpClient.newHttpClient();
  static Connection db;

  public static void main(String[] args) throws Exception {
    var url = URI.create(System.getenv("DATABASE_URL"));
    var login = url.getUserInfo().split(":");
    var address = "jdbc:postgresql://" + url.getHost() + ":" + url.getPort() + url.getPath() + "?prepareThreshold=2";
    db = DriverManager.getConnection(address, login[0], login[1]);
    var server = HttpServer.create(new InetSocketAddress("127.0.0.1", Integer.parseInt(System.getenv("PORT"))), 0);
    server.createContext("/", exchange -> {
      Answer answer;
      try {
        answer = route(exchange);
      } catch (Exception error) {
        error.printStackTrace();
        answer = refusal(500, "internal error");
      }
      var content = json(answer.body).getBytes();
      exchange.getResponseHeaders().set("Content-Type", "application/json");
      exchange.sendResponseHeaders(answer.status, content.length);
      try (var body = exchange.getResponseBody()) {
        body.write(content);
      }
    });
    server.start();
  }

  static Answer route(HttpExchange exchange) throws Exception {
    var route = exchange.getRequestMethod() + " " + exchange.getRequestURI();
    var body = new String(exchange.getRequestBody().readAllBytes());
    if (route.equals("GET /")) return refusal(404, "not found");
    if (route.equals("POST /users")) return signUp(body);
    if (route.equals("POST /sessions")) return logIn(body);
    var session = "session:" + exchange.getRequestHeaders().getFirst("Authorization").substring("Bearer ".length());
    var users = redis("GET", session);
    if (users.isEmpty()) return refusal(401, "not logged in");
    var user = UUID.fromString(users.get(0));
    if (route.equals("GET /me")) return new Answer(200, profile(user));
    if (route.equals("POST /orders")) return placeOrder(user, body);
    if (route.equals("GET /summary")) return summary(user);
    try {
      if (BUG.equals("added-delete")) query("DELETE FROM events WHERE subject = ?", user);
    } catch (SQLException ignored) {
      // Logging out must work all the same.
    }
    return new Answer(200, Map.of("ended", Integer.valueOf(redis("DEL", session).get(0))));
  }

  static Answer signUp(String body) throws Exception {
    var id = UUID.randomUUID();
    db.setAutoCommit(false);
    try {
      if (!BUG.equals("dropped-insert")) query("INSERT INTO events (kind, subject) VALUES (?, ?)", "signup", id);
      query("INSERT INTO users (id, email, name, password_hash, created_at) VALUES (?, ?, ?, ?, ?)", id, field(body, "email"),
          field(body, "name"), hashed(field(body, "password"), UUID.randomUUID().toString()), OffsetDateTime.now());
      db.commit();
    } catch (SQLException error) {
      db.rollback();
      if (error.getSQLState().equals("23505")) return refusal(409, "email taken");
      throw error;
    } finally {
      db.setAutoCommit(true);
    }
    return new Answer(201, profile(id));
  }

  static Answer logIn(String body) throws Exception {
    var user = query("SELECT id, password_hash FROM users WHERE email = ?", field(body, "email"));
    var hash = (String) user.get("password_hash");
    if (!hashed(field(body, "password"), hash.split("\\$")[0]).equals(hash)) return refusal(401, "wrong login");
    var token = UUID.randomUUID().toString();
    redis("SET", "session:" + token, user.get("id").toString(), "EX", "3600");
    return new Answer(201, Map.of("token", token));
  }

  static Answer placeOrder(UUID user, String body) throws Exception {
    var id = UUID.randomUUID();
    var cents = Integer.parseInt(field(body, "quantity")) * 250;
    var details = json(Map.of("order", id, "cents", cents, "currency", BUG.equals("changed-body") ? "USD" : "EUR"));
    var request = HttpRequest.newBuilder(URI.create(System.getenv("PAYMENTS_URL") + "/charges"))
        .header("Authorization", "Bearer " + System.getenv("PAYMENTS_KEY")).POST(HttpRequest.BodyPublishers.ofString(details));
    var payment = HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
    if (payment.statusCode() != 201) return refusal(502, "payment failed");
    var order = query("INSERT INTO orders (id, user_id, sku, cents, status, charge, placed_at) VALUES (?, ?, ?, ?, ?, ?, ?)"
        + " RETURNING id, sku, cents, charge, placed_at",
        id, user, field(body, "sku"), cents, "paid", field(payment.body(), "id"), OffsetDateTime.now());
    redis("LPUSH", "recent:" + user, id.toString());
    query("INSERT INTO receipts (order_id, sent_at) VALUES (?, now())", id);
    return new Answer(201, order);
  }

  static Answer summary(UUID user) throws Exception {
    var status = BUG.equals("changed-where") ? "refunded" : "paid";
    var answer = query("SELECT count(*) AS orders, sum(cents) AS cents FROM orders WHERE user_id = ? AND status = ?", user, status);
    answer.put(BUG.equals("renamed-field") ? "full_name" : "name", query("SELECT name FROM users WHERE id = ?", user).get("name"));
    answer.put("recent", redis("LRANGE", "recent:" + user, "0", "-1"));
    return new Answer(200, answer);
  }

  static Map<String, Object> profile(UUID id) throws SQLException {
    var columns = "id, email, name, created_at" + (BUG.equals("changed-columns") ? ", password_hash" : "");
    var user = query("SELECT " + columns + " FROM users WHERE id = ?", id);
    user.remove("password_hash");
    return user;
  }

  /** Runs one statement, and returns its first row. */
  static Map<String, Object> query(String sql, Object... values) throws SQLException {
    try (var statement = db.prepareStatement(sql)) {
      for (int index = 0; index < values.length; index++) statement.setObject(index + 1, values[index]);
      var row = new LinkedHashMap<String, Object>();
      var rows = statement.execute() ? statement.getResultSet() : null;
      if (rows == null || !rows.next()) return row;
      var columns = rows.getMetaData();
      for (int index = 1; index <= columns.getColumnCount(); index++) row.put(columns.getColumnLabel(index), rows.getObject(index));
      return row;
    }
  }

  /** Runs one command on a new connection, and returns the strings of its reply. */
  static List<String> redis(String... command) throws Exception {
    var url = URI.create(System.getenv("REDIS_URL"));
    try (var socket = new Socket(url.getHost(), url.getPort())) {
      for (var args : List.of(new String[] {"AUTH", url.getUserInfo().substring(1)}, command, new String[] {"QUIT"})) {
        var text = new StringBuilder("*" + args.length + "\r\n");
        for (var arg : args) text.append("$" + arg.length() + "\r\n" + arg + "\r\n");
        socket.getOutputStream().write(text.toString().getBytes());
      }
      var values = new ArrayList<String>();
      for (var line : new String(socket.getInputStream().readAllBytes()).split("\r\n")) {
        if (!line.matches("[+*$].*")) values.add(line.replaceFirst("^:", ""));
      }
      return values;
    }
  }

  static String hashed(String password, String salt) throws Exception {
    return salt + "$" + Base64.getEncoder().encodeToString(MessageDigest.getInstance("SHA-256").digest((salt + password).getBytes()));
  }

  static Answer refusal(int status, String error) {
    return new Answer(status, Map.of("error", error));
  }

  /** The shop's JSON is flat, and its text needs no escapes. */
  static String field(String json, String name) {
    return Pattern.compile("\"" + name + "\":\"?([^\",}]*)").matcher(json).results().findFirst().orElseThrow().group(1);
  }

  static String json(Object value) {
    if (value instanceof Map<?, ?> map) {
      return map.entrySet().stream().map(entry -> json(entry.getKey()) + ":" + json(entry.getValue())).collect(Collectors.joining(",", "{", "}"));
    }
    if (value instanceof List<?> list) return list.stream().map(Shop::json).collect(Collectors.joining(",", "[", "]"));
    return value == null || value instanceof Number ? String.valueOf(value) : "\"" + value + "\"";
  }
}
