/**
 * The state that all parts of the analyzer share while they analyze one statement, above all the types of its
 * parameters.
 */
import type { Node } from '@pgsql/types';
import { SqlError } from '../../runtime/sql-error.ts';
import type { ValueContext } from '../../types/data-type.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Int8 } from '../../types/value.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { formatType } from '../catalog/object-names.ts';
import { typed } from '../catalog/type-properties.ts';
import { NO_ARGUMENTS } from '../tree/builders.ts';
import type { Expression, Parameter } from '../tree/expression.ts';
import type { OutputColumn, Source, Statement } from '../tree/query.ts';
import type { RoutineCandidate } from '../typing/routine-candidates.ts';
import type { Scope } from './scope.ts';

const MAX_PARAMETERS = 65535;

/** How a routine's body, or a domain's check, brings in names of its own. */
export interface Variables {
  /** Looks a name up before any column is tried. A result hides any column of that name. */
  beforeColumn?(names: readonly string[], scope: Scope, location: number | undefined): Expression | undefined;
  /** Looks a name up last, given the column that was found, if any. A result replaces that column. */
  afterColumn?(
    names: readonly string[],
    column: Expression | undefined,
    scope: Scope,
    location: number | undefined,
  ): Expression | undefined;
  /** Returns the value of a parameter. `$1` is number 1. */
  parameter?(number: number, location: number | undefined): Expression | undefined;
  /** The fields of a parameter of type `record`. */
  fieldsOf?(parameter: Parameter): readonly OutputColumn[] | undefined;
  /** Returns the variable that holds the name of a cursor, for WHERE CURRENT OF. */
  cursorName?(name: string): Expression | undefined;
  /** The columns of rows that are supplied under a table's name. */
  suppliedTable?(name: string): readonly OutputColumn[] | undefined;
}

export interface AnalysisOptions {
  /** With `inferParameters`, the types 0 and `unknown` are filled in from their use, and the statement may add more. */
  readonly parameterTypes?: readonly number[] | undefined;
  readonly inferParameters?: boolean | undefined;
  readonly variables?: Variables | undefined;
  /** Takes the place of `analyzeStatement`, for a routine that adapts the tree or already has it. */
  readonly analyze?: ((analysis: Analysis, node: Node) => Statement) | undefined;
}

export interface AnalysisEnvironment extends ValueContext {
  readonly catalog: Catalog;
}

/** The routine that fits a call best, if any does. */
export interface RoutineChoice {
  readonly candidate: RoutineCandidate | undefined;
  /** Whether it takes the arguments without a conversion. */
  readonly isExact: boolean;
}

export class Analysis {
  readonly catalog: Catalog;
  readonly parameterTypes: number[];
  readonly variables: Variables;
  /** Whether a literal was read that another session, or a later moment, could read differently. */
  dependsOnContext = false;
  /** Whether reading a literal depended on more than the settings and the catalog, as it does for `'now'`. */
  dependsOnMoment = false;
  /** For each source, its definition and the query that it belongs to. */
  readonly sources = new Map<number, { readonly source: Source; readonly scope: Scope }>();
  readonly cteQueries = new Map<number, Statement>();
  /**
   * The routine chosen for each name and list of argument types. Each row of a long VALUES list repeats the same calls.
   */
  readonly routineChoices = new Map<string, RoutineChoice>();
  private readonly untypedUses = new Set<Parameter>();

  constructor(
    readonly environment: AnalysisEnvironment,
    private readonly options: AnalysisOptions = {},
  ) {
    this.catalog = environment.catalog;
    this.parameterTypes = [...(options.parameterTypes ?? [])];
    this.variables = options.variables ?? {};
  }

  /** Returns the context for reading a literal whose type depends on the session. It records what the literal uses. */
  watchedContext(): ValueContext {
    const { environment } = this;
    const momentaryContext = (): ValueContext => {
      this.dependsOnMoment = true;
      return environment;
    };

    this.dependsOnContext = true;
    return {
      format: environment.format,
      get transactionTimestamp(): Int8 {
        return momentaryContext().transactionTimestamp;
      },
      notice: (notice) => momentaryContext().notice(notice),
      warn: (message, sqlstate) => momentaryContext().warn(message, sqlstate),
      checkDomain: (domain, value) => momentaryContext().checkDomain(domain, value),
      parseObjectName: (type, text) => environment.parseObjectName(type, text),
      formatObjectName: (type, oid) => environment.formatObjectName(type, oid),
    };
  }

  parameter(number: number, location: number | undefined): Expression {
    const variable = this.variables.parameter?.(number, location);
    if (variable) return variable;

    const limit = this.options.inferParameters ? MAX_PARAMETERS : this.parameterTypes.length;
    if (number < 1 || number > limit) {
      throw new SqlError('undefined_parameter', `there is no parameter $${number}`, { location });
    }

    const index = number - 1;
    const type = this.parameterTypes[index] || TypeOid.unknown;
    this.parameterTypes[index] = type;
    const use: Parameter = {
      kind: 'parameter',
      ...typed(this.catalog, type),
      arguments: NO_ARGUMENTS,
      location,
      index,
    };
    if (type === TypeOid.unknown && this.options.inferParameters) this.untypedUses.add(use);
    return use;
  }

  /** Gives a parameter of unknown type the type that its use asks for. */
  inferParameter(use: Parameter, type: number): Parameter | undefined {
    if (!this.options.inferParameters) return undefined;

    const earlier = this.parameterTypes[use.index];
    if (earlier && earlier !== TypeOid.unknown && earlier !== type) {
      throw new SqlError('ambiguous_parameter', `inconsistent types deduced for parameter $${use.index + 1}`, {
        detail: `${formatType(this.catalog, earlier)} versus ${formatType(this.catalog, type)}`,
        location: use.location,
      });
    }

    this.parameterTypes[use.index] = type;
    this.untypedUses.delete(use);
    return { ...use, ...typed(this.catalog, type) };
  }

  checkParametersTyped(): void {
    const undetermined = (index: number): string => `could not determine data type of parameter $${index + 1}`;
    for (const { index, location } of this.untypedUses) {
      if (this.parameterTypes[index] === TypeOid.unknown) continue;
      throw new SqlError('ambiguous_parameter', undetermined(index), { location });
    }

    const index = this.parameterTypes.findIndex((type) => !type || type === TypeOid.unknown);
    if (index >= 0 && this.options.inferParameters) throw new SqlError('indeterminate_datatype', undetermined(index));
  }
}
