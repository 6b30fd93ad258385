// Runs Prisma's schema engine as WebAssembly over the pg adapter, so that no native engine is downloaded. That needs some
// workarounds, on PostgreSQL too. None changes what the server is sent.
import { PrismaPg } from '@prisma/adapter-pg';

const CHAR_OID = 18;
/** The adapter has no mapping for "char", name and name[], which the engine's catalog queries return. */
const TEXT_TYPES = { [CHAR_OID]: 25, 19: 25, 1003: 1009 };
const CHARACTER_COLUMN = 6;

function withCatalogTypes(adapter) {
  const { queryRaw } = adapter;
  adapter.queryRaw = async (query) => {
    const { fields, rows } = await adapter.performIO(query);
    const asText = fields.map((field) => ({ ...field, dataTypeID: TEXT_TYPES[field.dataTypeID] ?? field.dataTypeID }));
    const result = await queryRaw.call({ performIO: () => ({ rows, fields: asText }) }, query);
    const columnTypes = result.columnTypes.map((type, index) =>
      fields[index].dataTypeID === CHAR_OID ? CHARACTER_COLUMN : type,
    );
    return { ...result, columnTypes };
  };
  return adapter;
}

class Adapters extends PrismaPg {
  async connect() {
    return withCatalogTypes(await super.connect());
  }

  /** The adapter's own takes the main database for the shadow if it has a connection string, and drops it too early. */
  async connectToShadowDb() {
    const main = await this.connect();
    const url = new URL(process.env.DATABASE_URL);
    const name = `${url.pathname.slice(1)}_shadow`;
    url.pathname = name;
    await main.executeScript(`create database ${name}`);
    const shadow = await adaptersFor(url.href).connect();
    const { dispose } = shadow;
    shadow.dispose = async () => {
      await dispose.call(shadow);
      await main.executeScript(`drop database ${name}`);
      await main.dispose();
    };
    return shadow;
  }
}

function adaptersFor(connectionString) {
  return new Adapters({ connectionString, allowExitOnIdle: true });
}

// The engine leaves timers of 10 s and 60 s behind, which keep a finished command from exiting.
const { setTimeout } = globalThis;
globalThis.setTimeout = (callback, delayMs, ...args) => {
  const timer = setTimeout(callback, delayMs, ...args);
  return delayMs >= 10_000 ? timer.unref() : timer;
};

export default {
  experimental: { adapter: true },
  engine: 'js',
  schema: 'schema.prisma',
  adapter: async () => adaptersFor(process.env.DATABASE_URL),
};
