/** The manual's "Collation Support": how an expression gets its collation from its inputs. */
import { SqlError } from '../../runtime/sql-error.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { DEFAULT_COLLATION } from '../catalog/objects.ts';
import { CONFLICTING_COLLATIONS, type Expression, NO_COLLATION, type Typed } from '../tree/expression.ts';

interface DerivedCollation {
  readonly collation: number;
  readonly explicitCollation: boolean;
}

/** An explicit collation wins over implicit ones, and any other over the default. Two implicit ones are a conflict. */
export function combineCollations(catalog: Catalog, inputs: readonly Expression[]): DerivedCollation {
  let collation = NO_COLLATION;
  let explicitCollation = false;
  for (const input of inputs) {
    if (input.collation === NO_COLLATION) continue;

    if (input.explicitCollation) {
      if (explicitCollation && input.collation !== collation) {
        const names = quotedNames(catalog, collation, input.collation);
        const { location } = input;
        throw new SqlError('collation_mismatch', `collation mismatch between explicit collations ${names}`, {
          location,
        });
      }
      collation = input.collation;
      explicitCollation = true;
    } else if (!explicitCollation && input.collation !== collation) {
      if (collation === NO_COLLATION || collation === DEFAULT_COLLATION) collation = input.collation;
      else if (input.collation !== DEFAULT_COLLATION) collation = CONFLICTING_COLLATIONS;
    }
  }
  return { collation, explicitCollation };
}

/** The type, modifier and collation of a result that is computed from `inputs`. */
export function resultOf(
  catalog: Catalog,
  type: number,
  inputs: readonly Expression[],
  typmod = -1,
): Typed & DerivedCollation {
  const own = catalog.type(type).collation;
  const derived = own === NO_COLLATION ? undefined : combineCollations(catalog, inputs);
  return { type, typmod, collation: derived?.collation || own, explicitCollation: derived?.explicitCollation ?? false };
}

function quotedNames(catalog: Catalog, ...collations: number[]): string {
  return collations.map((oid) => `"${catalog.get('collation', oid).name}"`).join(' and ');
}

/** Where values are sorted or grouped, a conflict between implicit collations is an error at once. */
export function requireCollation(catalog: Catalog, inputs: readonly Expression[]): void {
  if (combineCollations(catalog, inputs).collation !== CONFLICTING_COLLATIONS) return;

  // The message names the first two collations that met, wherever in the expressions that happened.
  const leaves = (input: Expression): Expression[] =>
    input.collation === CONFLICTING_COLLATIONS ? input.arguments.flatMap(leaves) : [input];
  const rivals = inputs.flatMap(leaves).filter(({ collation }) => collation > 0 && collation !== DEFAULT_COLLATION);
  const [first, second] = new Set(rivals.map(({ collation }) => collation));
  if (first === undefined || second === undefined) return;

  throw new SqlError(
    'collation_mismatch',
    `collation mismatch between implicit collations ${quotedNames(catalog, first, second)}`,
    {
      hint: 'You can choose the collation by applying the COLLATE clause to one or both expressions.',
      location: rivals.find(({ collation }) => collation === second)?.location,
    },
  );
}
