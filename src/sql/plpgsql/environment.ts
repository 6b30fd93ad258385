/**
 * An environment holds everything that the meaning of a program's SQL depends on: the catalog, the roles, the user and
 * `search_path`. Plans compare environments by identity. An environment also keeps the conversions compiled under it.
 */

import { TypeOid } from '../../types/type-oids.ts';
import { Analysis } from '../analyzer/analysis.ts';
import { tryCoerce } from '../analyzer/coercion.ts';
import { typed } from '../catalog/type-properties.ts';
import { compileScalar } from '../executor/row-functions.ts';
import { parameterNode, type Scalar } from '../routines/inner-statements.ts';
import type { Session } from '../session/session.ts';
import type { Expression, Typed } from '../tree/expression.ts';

const MAX_KEPT_ENVIRONMENTS = 8;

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
  private readonly catalogVersion: number;
  private readonly rolesVersion: number;
  private readonly user: number;
  private readonly searchPath: string;
  private settingChanges: number;
  private readonly conversions = new Map<string, Scalar>();

  constructor(private readonly session: Session) {
    this.catalogVersion = session.catalog.version;
    this.rolesVersion = session.cluster.roles.version(session.transaction);
    this.user = session.currentUser;
    this.searchPath = session.settings.raw('search_path');
    this.settingChanges = session.settings.changeCount;
  }

  get isCurrent(): boolean {
    const { catalog, cluster, settings, currentUser, transaction } = this.session;
    if (this.catalogVersion !== catalog.version || this.user !== currentUser) return false;
    if (this.rolesVersion !== cluster.roles.version(transaction)) return false;
    if (this.settingChanges !== settings.changeCount && this.searchPath !== settings.raw('search_path')) return false;
    this.settingChanges = settings.changeCount;
    return true;
  }

  /** Compiles a conversion, which takes the value as its only parameter. */
  conversion(from: Typed, to: Typed): Scalar {
    const key = `${from.type} ${from.typmod} ${to.type} ${to.typmod}`;
    const { session } = this;
    let scalar = this.conversions.get(key);
    if (!scalar) {
      scalar = compileScalar(session, convertExpression(new Analysis(session), parameterNode(from, 0), to));
      this.conversions.set(key, scalar);
    }
    return scalar;
  }
}

/** Returns the same object whenever the session comes back to a recent state, as it does around a SET clause. */
export function currentEnvironment(session: Session): Environment {
  const recent = session.state.environments;
  for (const environment of recent) if (environment.isCurrent) return environment;

  const environment = new Environment(session);
  recent.unshift(environment);
  if (recent.length > MAX_KEPT_ENVIRONMENTS) recent.pop();
  return environment;
}
