/**
 * An environment is a state of everything that the meaning of a program's SQL depends on: the catalog and the session's
 * viewpoint. A plan notes the environment in which it was last found to hold, so that a run only compares identities.
 */

import { TypeOid } from '../../types/type-oids.ts';
import { Analysis } from '../analyzer/analysis.ts';
import { tryCoerce } from '../analyzer/coercion.ts';
import { typed } from '../catalog/type-properties.ts';
import type { Viewpoint } from '../catalog/viewpoints.ts';
import { compileScalar } from '../executor/row-functions.ts';
import { parameterNode, type Scalar } from '../routines/inner-statements.ts';
import type { Session } from '../session/session.ts';
import type { Expression, Typed } from '../tree/expression.ts';

/** PL/pgSQL converts anything to anything, through text where there is no assignment cast. */
export function convertExpression(analysis: Analysis, value: Expression, target: Typed): Expression {
  const isOpaque = value.type === TypeOid.record || target.type === TypeOid.record;
  const direct = isOpaque && value.kind !== 'constant' ? undefined : tryCoerce(analysis, value, target, 'plpgsql');
  if (direct) return direct;

  const text = typed(analysis.catalog, TypeOid.text);
  if (value.type === TypeOid.text) {
    return { kind: 'textCast', ...typed(analysis.catalog, target.type), arguments: [value], form: 'implicitCast' };
  }
  return convertExpression(analysis, { kind: 'textCast', ...text, arguments: [value], form: 'implicitCast' }, target);
}

export class Environment {
  readonly viewpoint: Viewpoint;
  private readonly catalogVersion: number;

  constructor(private readonly session: Session) {
    this.viewpoint = session.catalog.names.viewpoint();
    this.catalogVersion = session.catalog.version;
  }

  get isCurrent(): boolean {
    const { catalog } = this.session;
    return this.catalogVersion === catalog.version && this.viewpoint === catalog.names.viewpoint();
  }

  /** Compiles a conversion, which takes the value as its only parameter. */
  conversion(from: Typed, to: Typed): Scalar {
    const { session } = this;
    const key = `${from.type} ${from.typmod} ${to.type} ${to.typmod}`;
    const compile = (): Scalar =>
      compileScalar(session, convertExpression(new Analysis(session), parameterNode(from, 0), to));
    return this.viewpoint.derived.conversions.get(session, key, compile);
  }
}

export function currentEnvironment(session: Session): Environment {
  const { state } = session;
  if (!state.environment?.isCurrent) state.environment = new Environment(session);
  return state.environment;
}
