import { startPostgres } from './postgres.js';

/** Starts PostgreSQL once for all tests, which find it with `inject('postgresUrl')`. */
export default async function setup(project) {
  const postgres = await startPostgres();
  console.log(`Comparing with PostgreSQL 18 (${postgres.origin})`);
  project.provide('postgresUrl', postgres.url);
  return postgres.close;
}
