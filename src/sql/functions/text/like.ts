/** LIKE and ILIKE, and the rewriting behind ESCAPE and SIMILAR TO. */
import { bytesAsUnits } from '../../../types/bytea.ts';
import { lowerCase } from '../../../types/letter-case.ts';
import { compileLike, escapeLike, similarToRegex, type TextTest } from '../../../types/like.ts';
import { textOrdering } from '../../../types/text.ts';
import { type Builtin, scalar, scalarFor } from '../builtin.ts';
import { collated, deterministic } from './collated.ts';

/** Compiles a pattern only when it differs from the previous row's, so a constant is compiled once. */
function matcher(compile: (pattern: string) => TextTest, negated: boolean): (text: string, pattern: string) => boolean {
  let compiledPattern = '';
  let test = compile(compiledPattern);
  return (text, pattern) => {
    if (pattern !== compiledPattern) {
      test = compile(pattern);
      compiledPattern = pattern;
    }
    return test(text) !== negated;
  };
}

function likeFunctionsFor(negated: boolean): Builtin[] {
  const like = collated('LIKE', (collation) => {
    const ordering = collation.deterministic ? undefined : textOrdering(collation);
    return matcher((pattern) => compileLike(pattern, ordering), negated);
  });

  const ilike = deterministic('ILIKE', 'ILIKE', (collation) => {
    const lower = lowerCase(collation);
    return matcher((pattern) => {
      const test = compileLike(lower(pattern));
      return (text) => test(lower(text));
    }, negated);
  });

  const likeBytes = (): ((bytes: Uint8Array, pattern: Uint8Array) => boolean) => {
    const matches = matcher(compileLike, negated);
    return (bytes, pattern) => matches(bytesAsUnits(bytes), bytesAsUnits(pattern));
  };

  const suffix = negated ? 'nlike' : 'like';
  const name = negated ? 'notlike' : 'like';
  return [
    ...(['text', 'name', 'bpchar'] as const).flatMap((type) => [
      scalarFor(`${type}${suffix}`, [type, 'text'], 'bool', like),
      scalarFor(`${type}ic${suffix}`, [type, 'text'], 'bool', ilike),
    ]),
    scalarFor(name, ['text', 'text'], 'bool', like),
    scalarFor(name, ['name', 'text'], 'bool', like),
    scalarFor(name, ['bytea', 'bytea'], 'bool', likeBytes),
    scalarFor(`bytea${suffix}`, ['bytea', 'bytea'], 'bool', likeBytes),
  ];
}

export function likeFunctions(): Builtin[] {
  return [
    ...likeFunctionsFor(false),
    ...likeFunctionsFor(true),
    scalar('like_escape', ['text', 'text'], 'text', escapeLike),
    scalar('like_escape', ['bytea', 'bytea'], 'bytea', (pattern, escapeByte) =>
      Buffer.from(escapeLike(bytesAsUnits(pattern), bytesAsUnits(escapeByte)), 'latin1'),
    ),
    scalar('similar_to_escape', ['text'], 'text', (pattern) => similarToRegex(pattern, '\\')),
    scalar('similar_to_escape', ['text', 'text'], 'text', similarToRegex),
    scalar('similar_escape', ['text', 'text?'], 'text', (pattern, escapeCharacter) =>
      similarToRegex(pattern, escapeCharacter ?? '\\'),
    ),
  ];
}
