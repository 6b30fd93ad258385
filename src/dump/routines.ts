/** Functions, procedures, aggregates, operators and casts. */
import type { Entry, Key } from './entries.ts';
import {
  block,
  type CatalogRow,
  type Clause,
  type OwnedRow,
  ownedColumns,
  type Reader,
  routineName,
} from './reader.ts';

interface Routine extends OwnedRow {
  readonly identity: string;
  readonly definition: string;
  /**
   * Set for a routine whose body is parsed SQL instead of a string. Such a routine depends on the objects it names.
   */
  readonly body: string | null;
  readonly signatureTypes: number[];
}

type Options = Readonly<Record<string, string | number | boolean | null>>;

const IDENTITY = `${ownedColumns('pro')}, pg_get_function_identity_arguments(o.oid) AS identity`;

/** An expression for the operator whose OID is in `column`, as an option names it, or else null. */
function operatorName(column: string): string {
  return `(SELECT format('OPERATOR(%s.%s)', oprnamespace::regnamespace, oprname) FROM pg_operator p WHERE p.oid = ${column})`;
}

/** The columns with names in upper case are options. One that is a switch is left out when it is off. */
function optionsIn(row: Options): Clause[] {
  return Object.entries(row).map(([name, value]) => {
    if (!/^[A-Z]/.test(name) || !value) return false;
    return value === true ? name : `${name} = ${value}`;
  });
}

async function routines(reader: Reader): Promise<Entry[]> {
  const rows = await reader.independentObjects<Routine>(
    'pg_proc',
    `${IDENTITY}, pg_get_functiondef(o.oid) AS definition, pg_get_function_sqlbody(o.oid) AS body,
      coalesce(proallargtypes, proargtypes::oid[]) || prorettype AS "signatureTypes"`,
    '',
    `prokind <> 'a'`,
  );
  return rows.map((row) => {
    const definition = row.definition.trimEnd();
    const head = row.body && definition.slice(0, definition.lastIndexOf(row.body.trimEnd()));
    return {
      ...reader.definition('ROUTINE', { ...row, name: `${row.name}(${row.identity})` }, definition),
      standIn: head
        ? { statement: `${head}AS ''`, needs: row.signatureTypes.map((oid): Key => `pg_type ${oid}`) }
        : undefined,
    };
  });
}

/** The options of the plain implementation, or with the prefix `m` of the moving one. */
function aggregateSteps(prefix: '' | 'm'): string {
  const column = `agg${prefix}`;
  const option = prefix.toUpperCase();
  return `${routineName(`${column}transfn`)} AS "${option}SFUNC", nullif(${column}transtype, 0)::regtype AS "${option}STYPE",
    ${column}transspace AS "${option}SSPACE", quote_literal(${column}initval) AS "${option}INITCOND",
    ${routineName(`${column}finalfn`)} AS "${option}FINALFUNC", ${column}finalextra AS "${option}FINALFUNC_EXTRA",
    CASE nullif(${column}finalmodify, CASE aggkind WHEN 'n' THEN 'r' ELSE 'w' END::"char")
      WHEN 'r' THEN 'READ_ONLY' WHEN 's' THEN 'SHAREABLE' WHEN 'w' THEN 'READ_WRITE' END AS "${option}FINALFUNC_MODIFY"`;
}

async function aggregates(reader: Reader): Promise<Entry[]> {
  const rows = await reader.independentObjects<OwnedRow & Options>(
    'pg_proc',
    `${IDENTITY}, pg_get_function_arguments(o.oid) AS arguments, ${aggregateSteps('')}, ${aggregateSteps('m')},
      ${routineName('aggminvtransfn')} AS "MINVFUNC", ${routineName('aggcombinefn')} AS "COMBINEFUNC",
      ${routineName('aggserialfn')} AS "SERIALFUNC", ${routineName('aggdeserialfn')} AS "DESERIALFUNC",
      ${operatorName('aggsortop')} AS "SORTOP", aggkind = 'h' AS "HYPOTHETICAL",
      CASE proparallel WHEN 's' THEN 'SAFE' WHEN 'r' THEN 'RESTRICTED' END AS "PARALLEL"`,
    'JOIN pg_aggregate ON aggfnoid = o.oid',
  );
  return rows.map((row) =>
    reader.definition(
      'AGGREGATE',
      { ...row, name: `${row.name}(${row.identity || '*'})` },
      `CREATE AGGREGATE ${row.name}(${row.arguments || '*'}) ${block(optionsIn(row))}`,
    ),
  );
}

/**
 * An operator without a function is left out. It is a placeholder that the operator which names it creates again.
 */
async function operators(reader: Reader): Promise<Entry[]> {
  const rows = await reader.independentObjects<OwnedRow & Options>(
    'pg_operator',
    `oprnamespace::regnamespace::text || '.' || oprname::text AS name, oprowner AS owner, ${routineName('o.oprcode')} AS "FUNCTION",
      nullif(oprleft, 0)::regtype AS "LEFTARG", oprright::regtype AS "RIGHTARG",
      ${operatorName('o.oprcom')} AS "COMMUTATOR", ${operatorName('o.oprnegate')} AS "NEGATOR",
      ${routineName('o.oprrest')} AS "RESTRICT", ${routineName('o.oprjoin')} AS "JOIN",
      oprcanhash AS "HASHES", oprcanmerge AS "MERGES"`,
    '',
    'oprcode <> 0',
  );
  return rows.map((row) =>
    reader.definition(
      'OPERATOR',
      { ...row, name: `${row.name} (${row.LEFTARG ?? 'NONE'}, ${row.RIGHTARG})` },
      `CREATE OPERATOR ${row.name} ${block(optionsIn(row))}`,
    ),
  );
}

async function casts(reader: Reader): Promise<Entry[]> {
  const rows = await reader.independentObjects<CatalogRow & { statement: string }>(
    'pg_cast',
    `format('CREATE CAST (%s AS %s) %s%s', castsource::regtype, casttarget::regtype,
      CASE castmethod WHEN 'b' THEN 'WITHOUT FUNCTION' WHEN 'i' THEN 'WITH INOUT' ELSE 'WITH FUNCTION ' || castfunc::regprocedure::text END,
      CASE castcontext WHEN 'a' THEN ' AS ASSIGNMENT' WHEN 'i' THEN ' AS IMPLICIT' END) AS statement`,
  );
  return rows.map(({ key, statement }) => ({
    phase: 'definitions',
    key,
    needs: reader.dependencies.needsOf(key),
    statements: [statement],
  }));
}

export async function routineEntries(reader: Reader): Promise<Entry[]> {
  return [
    ...(await routines(reader)),
    ...(await aggregates(reader)),
    ...(await operators(reader)),
    ...(await casts(reader)),
  ];
}
