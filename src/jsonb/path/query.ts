/** Runs paths on documents. A path is compiled on its first use, and keeps its steps for as long as it lives. */

import { countBytes } from '../../runtime/metering.ts';
import { SqlError } from '../../runtime/sql-error.ts';
import type { ValueContext } from '../../types/data-type.ts';
import { Tag, viewOf } from '../format.ts';
import { compileExistence, compileExpression } from './compile.ts';
import { collect, Evaluation, type PathOptions, type Scope, type Source, Status } from './evaluation.ts';
import { compilePredicate, type Test, Truth } from './predicates.ts';
import { isPredicate, type JsonPath } from './tree.ts';

export class PathQuery {
  private readonly scope: Scope;
  private itemSource: Source | undefined = undefined;
  private existence: Source | undefined = undefined;
  private readonly test: Test | undefined;

  constructor(private readonly path: JsonPath) {
    const { strict, expression } = path;
    this.scope = { lax: !strict, lenient: !strict, inPredicate: false };
    const isCondition = isPredicate(expression.head) && expression.accessors.length === 0;
    this.test = isCondition ? compilePredicate(expression, this.scope) : undefined;
  }

  /** Leaves the items on the run's stack, up to an error if there is one. */
  evaluate(run: Evaluation): Status {
    this.itemSource ??= compileExpression(this.path.expression, this.scope, collect);
    return this.itemSource(run);
  }

  /** Gives `Found` if there is an item. */
  probe(run: Evaluation): Status {
    this.existence ??= compileExistence(this.path.expression, this.scope);
    return this.existence(run);
  }

  /** Returns the items of the path. In silent mode an error is dropped, and the items found before it are returned. */
  items(
    document: Uint8Array,
    options: PathOptions,
    context: ValueContext,
    limit = Number.POSITIVE_INFINITY,
  ): Uint8Array[] {
    const run = new Evaluation(document, options, context);
    if (this.evaluate(run) === Status.Failed && !options.silent) throw run.error();
    return itemsOf(run, limit);
  }

  exists(document: Uint8Array, options: PathOptions, context: ValueContext): boolean | null {
    const run = new Evaluation(document, options, context);
    const status = this.probe(run);
    if (status !== Status.Failed) return status === Status.Found;
    if (options.silent) return null;
    throw run.error();
  }

  matches(document: Uint8Array, options: PathOptions, context: ValueContext): boolean | null {
    if (this.test) {
      const truth = this.test(new Evaluation(document, options, context));
      return truth === Truth.Unknown ? null : truth === Truth.True;
    }
    const items = this.items(document, options, context, 2);
    const tag = items.length === 1 ? items[0]?.[0] : undefined;
    if (tag === Tag.True || tag === Tag.False) return tag === Tag.True;
    if (tag === Tag.Null || options.silent) return null;
    throw new SqlError('singleton_sql_json_item_required', 'single boolean result is expected');
  }
}

export function itemsOf(run: Evaluation, limit = Number.POSITIVE_INFINITY): Uint8Array[] {
  const items: Uint8Array[] = [];
  for (let i = 0; i < run.height && i < limit; i++) {
    countBytes(0);
    items.push(viewOf(run.bytesOf(i), run.offsetOf(i)));
  }
  return items;
}

const queries = new WeakMap<JsonPath, PathQuery>();

export function queryOf(path: JsonPath): PathQuery {
  let query = queries.get(path);
  if (!query) {
    query = new PathQuery(path);
    queries.set(path, query);
  }
  return query;
}
