/** The rows of JSON_TABLE. One row is filled in place: each path sets its columns, and clears them when it is done. */
import { Evaluation, type PathOptions, Status } from '../../../jsonb/path/evaluation.ts';
import { itemsOf, type PathQuery, queryOf } from '../../../jsonb/path/query.ts';
import { present } from '../../../runtime/sql-error.ts';
import type { Task, Wait } from '../../../runtime/task.ts';
import type { DataType, Field, ValueContext } from '../../../types/data-type.ts';
import { RecordValue, type Value } from '../../../types/value.ts';
import type { JsonTableConstruct, JsonTablePath, JsonTablePlan } from '../../tree/json.ts';
import { DefaultRequest, QueryFunction } from './query-functions.ts';

/** Evaluates the DEFAULT expression that is the argument at a position. */
export type Defaults = (position: number) => Task<Value>;

interface Scan {
  readonly row: Value[];
  readonly options: PathOptions;
  readonly defaults: Defaults;
  readonly context: ValueContext;
}

/** A generator that yields undefined each time the row is complete. It also passes on the waits of defaults. */
type Filling = Generator<Wait | undefined, void, void>;

export class JsonTable {
  private readonly columns: readonly ({ readonly query: PathQuery; readonly reader: QueryFunction } | undefined)[];

  constructor(
    private readonly construct: JsonTableConstruct,
    private readonly fields: readonly Field[],
    argumentType: (position: number) => DataType,
  ) {
    this.columns = construct.columns.map(
      ({ name, query }, i) =>
        query && {
          query: queryOf(query.path),
          reader: new QueryFunction(query.clauses, present(fields[i]).type, argumentType, name),
        },
    );
  }

  *rows(
    document: Uint8Array,
    options: PathOptions,
    defaults: Defaults,
    context: ValueContext,
  ): Iterable<RecordValue | Wait> {
    const row: Value[] = this.fields.map(() => null);
    for (const wait of this.fill(this.construct.plan, document, { row, options, defaults, context })) {
      yield wait ?? new RecordValue(this.fields, row.slice());
    }
  }

  private fill(plan: JsonTablePlan, item: Uint8Array, scan: Scan): Filling {
    if (plan.kind === 'path') return this.fillPath(plan, item, scan);
    return plan.kind === 'union' ? this.fillUnion(plan.parts, item, scan) : this.fillCross(plan.parts, 0, item, scan);
  }

  private *fillUnion(parts: readonly JsonTablePlan[], item: Uint8Array, scan: Scan): Filling {
    for (const part of parts) yield* this.fill(part, item, scan);
  }

  private *fillCross(parts: readonly JsonTablePlan[], first: number, item: Uint8Array, scan: Scan): Filling {
    for (const wait of this.fill(present(parts[first]), item, scan)) {
      if (wait || first + 1 === parts.length) yield wait;
      else yield* this.fillCross(parts, first + 1, item, scan);
    }
  }

  private *fillPath({ path, columns, nested, inner }: JsonTablePath, parent: Uint8Array, scan: Scan): Filling {
    const { row, options, context } = scan;
    const run = new Evaluation(parent, options, context);
    if (queryOf(path).evaluate(run) === Status.Failed) {
      if (this.construct.errorOnError) throw run.error();
      return;
    }

    let ordinal = 0;
    for (const item of itemsOf(run)) {
      ordinal++;
      for (const position of columns) {
        const column = this.columns[position];
        const outcome = column ? column.reader.evaluate(item, column.query, options, context) : ordinal;
        row[position] =
          outcome instanceof DefaultRequest ? outcome.accept(yield* scan.defaults(outcome.argument), context) : outcome;
      }

      let standsAlone = !inner || !nested;
      for (const wait of nested ? this.fill(nested, item, scan) : []) {
        if (!wait) standsAlone = false;
        yield wait;
      }
      if (standsAlone) yield undefined;
    }
    for (const position of columns) row[position] = null;
  }
}
