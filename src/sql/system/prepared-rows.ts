/**
 * The rows that the large catalogs have for built-in objects. They are the same in every database, so the build computes
 * them, and leaves a file for each catalog with a list of values for each column. A scan then makes no definitions of the
 * 3,400 built-in functions, and fills in only the columns that it reads.
 *
 * Without the files, as when tests run the source, these rows are computed like any others.
 */
import { optionalGeneratedData } from '../../runtime/generated-data.ts';
import { present } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Row, Value } from '../../types/value.ts';
import { builtIn } from '../catalog/built-in-objects.ts';
import { Key } from '../catalog/object-keys.ts';
import type { RowRequest } from '../executor/ports.ts';
import type { Session } from '../session/session.ts';
import { type BoundRelation, boundRelation, valueOfCell } from './bound-relations.ts';

interface PreparedFile {
  readonly rowCount: number;
  /** For each column, a JSON text that lists its runs. It is parsed only if a scan reads the column. */
  readonly columns: readonly string[];
}

/** A value as its cell gives it, and the number of consecutive rows that have it. */
type Run = [value: unknown, length: number];

const PREPARED_CATALOGS = ['pg_attribute', 'pg_class', 'pg_init_privs', 'pg_operator', 'pg_proc', 'pg_type'];

const fileNameOf = (catalogName: string): string => `prepared-${catalogName}`;

function runsOf(values: readonly unknown[]): unknown[] {
  const runs: Run[] = [];
  for (const value of values) {
    const last = runs.at(-1);
    if (last && JSON.stringify(last[0]) === JSON.stringify(value)) last[1]++;
    else runs.push([value, 1]);
  }
  return runs.flat();
}

/** Computes the files for the build, by name. The session must be on a new database. */
export function prepareRows(session: Session): Map<string, PreparedFile> {
  const files = new Map<string, PreparedFile>();
  for (const name of PREPARED_CATALOGS) {
    const { wholes, partsOf, columns } = boundRelation(present(builtIn.relations.named(name)[0], name));
    const objects = present(wholes.halves, 'built-in half').builtIn(session);
    const items = partsOf ? objects.flatMap((whole) => partsOf(whole as never, session)) : objects;

    const texts = columns.map(({ cell }) => JSON.stringify(runsOf(items.map((item) => cell(item, session) ?? null))));
    files.set(fileNameOf(name), { rowCount: items.length, columns: texts });
  }
  return files;
}

export class PreparedRows {
  private file: PreparedFile | undefined = undefined;
  private rows: (Value | undefined)[][] | undefined = undefined;

  constructor(private readonly bound: BoundRelation) {}

  /** Whether there are prepared rows that are right for a scan. GRANT on a built-in object changes its privileges. */
  fit({ catalog }: Session, { positions }: RowRequest): boolean {
    const { name, columns } = this.bound.relation;
    if (!PREPARED_CATALOGS.includes(name)) return false;

    const readsPrivileges = positions.some((position) => columns[position]?.type === TypeOid.aclitemArray);
    if (readsPrivileges && catalog.withKey(Key.ofKind('builtInPrivileges')).length > 0) return false;

    this.file ??= optionalGeneratedData<PreparedFile>(import.meta.url, fileNameOf(name));
    return this.file !== undefined;
  }

  withColumns(positions: readonly number[]): readonly Row[] {
    const { rowCount, columns } = present(this.file, 'prepared rows');
    if (!this.rows) {
      this.rows = [];
      while (this.rows.length < rowCount) this.rows.push(this.bound.emptyRow.slice());
    }

    for (const position of positions) {
      if (this.rows[0]?.[position] === undefined)
        this.fill(this.rows, position, JSON.parse(present(columns[position])));
    }
    return this.rows as Row[];
  }

  private fill(rows: (Value | undefined)[][], position: number, runs: readonly unknown[]): void {
    const column = present(this.bound.columns[position]);
    let rowNumber = 0;
    for (let i = 0; i < runs.length; i += 2) {
      const value = valueOfCell(column, runs[i]);
      const end = rowNumber + (runs[i + 1] as number);
      while (rowNumber < end) (rows[rowNumber++] as Value[])[position] = value;
    }
  }
}
