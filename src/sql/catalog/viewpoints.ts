/**
 * A viewpoint is everything besides the objects that decides what a name or a statement means: the user, the roles, the
 * resolved search path and the database's collation. Sessions that agree in all of these share one viewpoint, even across
 * databases, and with it their plans and other derived values.
 */
import type { Collation } from '../../types/data-type.ts';
import { DerivedValues } from './derived-values.ts';

const MAX_VIEWPOINTS = 64;

export interface ViewpointParts {
  readonly user: number;
  readonly rolesVersion: number;
  /** The OIDs of all schemas that are searched, in order. */
  readonly path: readonly number[];
  /** The OID of the session's temporary schema, if it has one. */
  readonly temporarySchema: number | undefined;
  readonly collation: Collation;
}

export class Viewpoint {
  readonly path: readonly number[];
  readonly pathWithoutTemporary: readonly number[];
  readonly temporarySchema: number | undefined;
  derived = new DerivedValues();

  constructor({ path, temporarySchema }: ViewpointParts) {
    this.path = path;
    this.pathWithoutTemporary = path.filter((oid) => oid !== temporarySchema);
    this.temporarySchema = temporarySchema;
  }
}

export class Viewpoints {
  /** The most recently used viewpoint is the last. */
  private readonly byKey = new Map<string, Viewpoint>();

  with(parts: ViewpointParts): Viewpoint {
    const { user, rolesVersion, path, temporarySchema, collation } = parts;
    const key = `${user} ${rolesVersion} ${path} ${temporarySchema} ${collation.provider} ${collation.locale}`;
    const viewpoint = this.byKey.get(key) ?? new Viewpoint(parts);
    this.byKey.delete(key);
    this.byKey.set(key, viewpoint);

    const [oldest] = this.byKey;
    if (oldest && this.byKey.size > MAX_VIEWPOINTS) {
      // A plan may still name the viewpoint, and must not keep its values alive.
      oldest[1].derived = new DerivedValues();
      this.byKey.delete(oldest[0]);
    }
    return viewpoint;
  }

  forgetDerivedValues(): void {
    for (const viewpoint of this.byKey.values()) viewpoint.derived = new DerivedValues();
  }
}
