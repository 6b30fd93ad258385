/**
 * The values that a session computes from its catalog and remembers, such as compiled checks. A key that is a number is
 * an OID.
 *
 * This file lists the values that later folders keep here, and so imports their types, though never their code.
 */

import type { Codec, DataType } from '../../types/data-type.ts';
import { Memo } from '../catalog/memo.ts';
import type { Index, Relation, Table } from '../catalog/objects.ts';
import type { Routine } from '../catalog/routines.ts';
import type { CompiledStatement } from '../executor/compiled-statement.ts';
import type { DomainRules } from '../executor/domains.ts';
import type { BoundIndex } from '../executor/indexes.ts';
import type { RowFunction } from '../executor/row-functions.ts';
import type { Purpose } from '../executor/writes/foreign-keys/key-statements.ts';
import type { Probe } from '../executor/writes/foreign-keys/matching.ts';
import type { RelationTriggers } from '../executor/writes/relation-triggers.ts';
import type { TableRules } from '../executor/writes/table-rules.ts';
import type { Builtin } from '../functions/builtin.ts';
import type { CompiledScalar } from '../functions/ports.ts';
import type { Session } from './session.ts';

export class SessionValues {
  readonly builtins: Memo<Session, Routine, Builtin | undefined>;
  readonly castsToJson: Memo<Session, number, CompiledScalar | undefined>;
  readonly domainRules: Memo<Session, number, DomainRules>;
  readonly boundIndexes: Memo<Session, Index, BoundIndex>;
  readonly tableRules: Memo<Session, Table, TableRules>;
  readonly triggers: Memo<Session, Relation, RelationTriggers>;
  readonly partitionKeys: Memo<Session, Table, RowFunction>;
  readonly foreignKeyProbes: Memo<Session, number, Probe | undefined>;
  readonly foreignKeyPlans: Memo<Session, number, Map<Purpose, CompiledStatement>>;
  readonly literalCodecs: Memo<Session, readonly number[], Codec[]>;
  readonly parameterTypes: Memo<Session, readonly number[], DataType[]>;
  readonly systemLookups: Memo<Session, object, unknown>;

  constructor(session: Session) {
    this.builtins = new Memo(session);
    this.castsToJson = new Memo(session);
    this.domainRules = new Memo(session);
    this.boundIndexes = new Memo(session);
    this.tableRules = new Memo(session);
    this.triggers = new Memo(session);
    this.partitionKeys = new Memo(session);
    this.foreignKeyProbes = new Memo(session);
    this.foreignKeyPlans = new Memo(session);
    this.literalCodecs = new Memo(session);
    this.parameterTypes = new Memo(session);
    this.systemLookups = new Memo(session);
  }
}
