import java.io.*;
import java.lang.reflect.*;
import java.math.BigDecimal;
import java.sql.*;
import java.time.*;
import java.util.*;
import org.postgresql.PGConnection;

/** What it prints must be the same on both servers. */
public class Scenario {
  interface Work {
    void run() throws Exception;
  }

  static void see(Object... values) {
    System.out.println(Arrays.deepToString(values));
  }

  /** OIDs differ between the servers, and so may the order of rows that the driver does not fully sort. */
  static void seeRows(String label, ResultSet rows) throws SQLException {
    var lines = new ArrayList<String>();
    while (rows.next()) {
      var line = new StringJoiner("|", label + ": ", "");
      for (int i = 1; i <= rows.getMetaData().getColumnCount(); i++) line.add(rows.getString(i));
      lines.add(line.toString().replaceAll("_\\d{5,}\\b", "_OID"));
    }
    lines.stream().sorted().forEach(System.out::println);
  }

  static void failing(String label, Work work) throws Exception {
    try {
      work.run();
    } catch (SQLException error) {
      see(label, error.getSQLState(), error.getMessage());
      return;
    }
    throw new AssertionError(label + " should have failed");
  }

  static void describe(DatabaseMetaData meta) throws Exception {
    var methods = new TreeMap<String, Method>();
    for (var method : DatabaseMetaData.class.getMethods())
      if (method.getParameterCount() == 0) methods.put(method.getName(), method);
    methods.keySet().removeAll(List.of("getConnection", "getURL", "getCatalogs", "getRowIdLifetime"));
    methods.keySet().removeAll(List.of("getDatabaseProductVersion", "getDatabaseMinorVersion", "getTypeInfo"));
    for (var method : methods.values()) {
      var result = method.invoke(meta);
      if (result instanceof ResultSet rows) seeRows(method.getName(), rows);
      else see(method.getName(), result);
    }
    var types = new TreeSet<String>();
    for (var rows = meta.getTypeInfo(); rows.next(); ) types.add(rows.getString(1) + " " + rows.getInt(2) + " " + rows.getInt(3));
    // These are how extensions store GiST keys.
    types.removeIf(type -> type.matches("_?g(btreekey|hstore|trgm).*"));
    types.forEach(System.out::println);
    for (var schema : List.of("public", "billing")) {
      seeRows("tables", meta.getTables(null, schema, "%", null));
      seeRows("columns", meta.getColumns(null, schema, "%", "%"));
      seeRows("table privileges", meta.getTablePrivileges(null, schema, "%"));
      seeRows("types", meta.getUDTs(null, schema, "%", null));
      for (var tables = meta.getTables(null, schema, "%", new String[] {"TABLE", "PARTITIONED TABLE"}); tables.next(); ) {
        var table = tables.getString("TABLE_NAME");
        seeRows("primary key", meta.getPrimaryKeys(null, schema, table));
        seeRows("imported", meta.getImportedKeys(null, schema, table));
        seeRows("exported", meta.getExportedKeys(null, schema, table));
        seeRows("row identifier", meta.getBestRowIdentifier(null, schema, table, 0, true));
        seeRows("version columns", meta.getVersionColumns(null, schema, table));
        seeRows("column privileges", meta.getColumnPrivileges(null, schema, table, "%"));
        // The number of pages is left out.
        for (var rows = meta.getIndexInfo(null, schema, table, false, true); rows.next(); )
          see("index", rows.getString(4), rows.getString(6), rows.getInt(7), rows.getString(9), rows.getString(10), rows.getString(13));
      }
    }
    seeRows("cross reference", meta.getCrossReference(null, "billing", "invoice", null, "billing", "line"));
    seeRows("functions", meta.getFunctions(null, "app", "%"));
    seeRows("function columns", meta.getFunctionColumns(null, "app", "%", "%"));
    seeRows("procedures", meta.getProcedures(null, "app", "%"));
    seeRows("procedure columns", meta.getProcedureColumns(null, "app", "%", "%"));
  }

  static void write(Connection db) throws Exception {
    var sql = "insert into app.item (name, price, made, tags, doc, mood, data, token) values (?, ?, ?, ?, ?::jsonb, ?, ?, ?)";
    var insert = db.prepareStatement(sql, new String[] {"id"});
    for (int i = 0; i < 12; i++) {
      insert.setString(1, "é" + i);
      insert.setBigDecimal(2, new BigDecimal(i + ".125"));
      insert.setObject(3, OffsetDateTime.of(2024, 1, 1 + i, 0, 0, 0, 0, ZoneOffset.UTC));
      insert.setArray(4, db.createArrayOf("int4", new Integer[] {i, null}));
      insert.setString(5, "{\"n\": " + i + "}");
      insert.setObject(6, "sad", Types.OTHER);
      insert.setBytes(7, new byte[] {0, (byte) i});
      insert.setObject(8, new UUID(1, i));
      insert.addBatch();
    }
    see("batch", insert.executeBatch());
    seeRows("keys", insert.getGeneratedKeys());
    for (int i = 1; i <= 8; i++) see("parameter", insert.getParameterMetaData().getParameterTypeName(i));
    var savepoint = db.setSavepoint();
    var duplicates = db.prepareStatement("insert into app.item (name) values (?)");
    for (var name : List.of("new", "é1", "newer")) {
      duplicates.setString(1, name);
      duplicates.addBatch();
    }
    failing("duplicate", duplicates::executeBatch);
    db.rollback(savepoint);
    var upsert = "insert into app.item (name) values ('é1') on conflict (name) do update set price = 0";
    see("upsert", db.createStatement().executeUpdate(upsert));
    var copy = db.unwrap(PGConnection.class).getCopyAPI();
    see("copy", copy.copyIn("copy app.item (name, price) from stdin csv", new StringReader("\"a,b\",1\n")));
    db.commit();
  }

  static void read(Connection db) throws Exception {
    // From its fifth run on, a statement is prepared on the server and its results are binary.
    var select = db.prepareStatement("select * from app.item where doc ?? 'n' and id > ? order by id limit 2");
    for (int i = 0; i < 7; i++) {
      select.setInt(1, i);
      seeRows("run " + i, select.executeQuery());
    }
    var columns = select.getMetaData();
    for (int i = 1; i <= columns.getColumnCount(); i++)
      see(columns.getTableName(i), columns.getColumnTypeName(i), columns.getPrecision(i), columns.isNullable(i), columns.isAutoIncrement(i));
    db.setAutoCommit(true);
    db.createStatement().execute("alter table app.item add picture oid");
    seeRows("prepared again", select.executeQuery());
    db.setAutoCommit(false);
    var paged = db.createStatement();
    paged.setFetchSize(5);
    seeRows("paged", paged.executeQuery("select {fn ucase(name)}, {d '2020-01-02'} from app.item"));
    var rows = db.createStatement(ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_UPDATABLE).executeQuery("select id, name from app.item order by id");
    rows.absolute(2);
    rows.updateString("name", "renamed");
    rows.updateRow();
    rows.refreshRow();
    see("updatable", rows.getString("name"));
    var call = db.prepareCall("{? = call app.named(?)}");
    call.registerOutParameter(1, Types.OTHER);
    call.setString(2, "renamed");
    call.execute();
    seeRows("cursor", (ResultSet) call.getObject(1));
    var procedure = db.prepareCall("call app.twice(?)");
    procedure.setInt(1, 4);
    procedure.registerOutParameter(1, Types.INTEGER);
    procedure.execute();
    see("procedure", procedure.getInt(1), procedure.getWarnings().getMessage());
    db.commit();
  }

  static void useLargeObjects(Connection db) throws Exception {
    var update = db.prepareStatement("update app.item set picture = ? where id = 1");
    update.setBlob(1, new ByteArrayInputStream("0123456789".repeat(3000).getBytes()));
    update.executeUpdate();
    db.commit();
    var rows = db.createStatement().executeQuery("select picture from app.item where id = 1");
    rows.next();
    var blob = rows.getBlob(1);
    blob.setBytes(2048, "abc".getBytes());
    blob.truncate(5000);
    see("blob", blob.length(), new String(blob.getBytes(2046, 7)), blob.getBinaryStream().readAllBytes().length);
    db.commit();
  }

  public static void main(String[] arguments) throws Exception {
    try (var db = DriverManager.getConnection(arguments[0])) {
      db.createStatement().execute("""
        create schema app;
        create table app.item (id serial primary key, name varchar(9) not null unique, price numeric(6, 2),
          made timestamptz, tags int[], doc jsonb, mood mood, data bytea, token uuid);
        create function app.named(wanted text) returns refcursor language plpgsql as $$
          declare found_items refcursor; begin open found_items for select id from app.item where name = wanted; return found_items; end $$;
        create function app.items(out id int, variadic names text[], out name text) returns setof record language sql as 'select 1, ''a''';
        create procedure app.twice(inout n int) language plpgsql as $$ begin raise notice 'doubling'; n := n * 2; end $$;
        grant select, update (mood) on customer to pg_monitor""");
      describe(db.getMetaData());
      db.setAutoCommit(false);
      db.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
      write(db);
      read(db);
      useLargeObjects(db);
      db.setSchema("app");
      see("session", db.getSchema(), db.getTransactionIsolation(), db.isValid(5));
      var slow = db.createStatement();
      slow.setQueryTimeout(1);
      failing("time-out", () -> slow.execute("select pg_sleep(60)"));
    }
  }
}
