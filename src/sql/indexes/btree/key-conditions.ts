/** What a condition says about one key of a B-tree: an equality, a list of values, or a bound. */
import { ordersByCodePoint } from '../../../types/collation.ts';
import { isMoment } from '../../../types/datetime/moment-bounds.ts';
import { likePrefix } from '../../../types/like.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { dataType } from '../../catalog/data-types.ts';
import { FIRST_USER_OID, type IndexKey } from '../../catalog/objects.ts';
import { BOOLEAN, constant } from '../../tree/builders.ts';
import type { Expression } from '../../tree/expression.ts';
import { asComparison, comparisonOf, sameValue } from '../../typing/implication.ts';
import type { Bound, Equality, ScannedTable } from '../method.ts';

/** `>` asks for a lower bound, and `<` for an upper one. */
type Side = '<' | '>';

const FIRST_SURROGATE = 0xd800;
/** The letters after `^` that every match starts with. The last one does not count if a quantifier follows it. */
const ANCHORED_PREFIX = /^\^([\w ]*)(?![*?{])/;

export class KeyConditions {
  /** The key, as the scan's conditions write it. */
  private readonly indexed: Expression;

  constructor(
    private readonly scan: ScannedTable,
    private readonly key: IndexKey,
  ) {
    this.indexed = scan.lowerOwn(key.expression);
  }

  /** Whether sorting by an expression is sorting by this key, apart from the direction. */
  sortsLike(expression: Expression): boolean {
    return sameValue(expression, this.indexed) && this.ordersLike(expression, expression.collation);
  }

  equalityIn(condition: Expression): Equality | undefined {
    const { indexed } = this;
    const isNullTest = condition.kind === 'test' && condition.test === 'null' && !condition.negated;
    if (isNullTest && sameValue(condition.arguments[0], indexed)) {
      return { match: 'null', value: constant(indexed, null) };
    }

    // A Boolean key can be a condition by itself.
    const tested = condition.kind === 'not' ? condition.arguments[0] : condition;
    if (indexed.type === TypeOid.bool && sameValue(tested, indexed)) {
      return { match: 'value', value: constant(BOOLEAN, condition.kind !== 'not') };
    }

    const compared = this.comparisonIn(condition);
    return compared?.comparison === '=' ? { match: 'value', value: compared.right } : undefined;
  }

  /** From `key = ANY (array)`. */
  listIn(condition: Expression): Equality | undefined {
    const compared = condition.kind === 'anyElement' ? asComparison(this.scan.catalog, condition) : undefined;
    if (compared?.comparison !== '=') return undefined;

    const { left, right, collation } = compared;
    const applies = sameValue(left, this.indexed) && this.scan.isFixed(right) && this.ordersLike(left, collation);
    return applies ? { match: 'anyOf', value: right } : undefined;
  }

  boundIn(condition: Expression, side: Side): Bound | undefined {
    // `(a, b) > (1, 2)` only says that `a >= 1`.
    const leading = condition.kind === 'rowComparison' ? condition.arguments[0] : undefined;
    const compared = this.comparisonIn(leading ?? condition);
    if (compared?.comparison === side || compared?.comparison === `${side}=`) {
      return { value: compared.right, inclusive: leading !== undefined || compared.comparison !== side };
    }

    const prefix = this.prefixIn(condition);
    return prefix ? this.boundOfPrefix(prefix, side) : this.momentBoundIn(condition, side);
  }

  private comparisonIn(condition: Expression): ReturnType<typeof comparisonOf> {
    const isKeyAndValue = (operand: Expression, other: Expression): boolean =>
      sameValue(operand, this.indexed) && this.scan.isFixed(other);
    const compared = comparisonOf(this.scan.catalog, condition, isKeyAndValue);
    return compared && this.ordersLike(compared.left, compared.collation) ? compared : undefined;
  }

  /** A relabeled value, such as a `citext` taken as `text`, may be compared in another order than the index has. */
  private ordersLike(operand: Expression, collation: number): boolean {
    const { indexed, key } = this;
    if (operand.type === indexed.type && collation === key.collation) return true;

    const { catalog } = this.scan;
    const orderOf = (type: number, oid: number): unknown =>
      dataType(catalog, type).codec.ordering?.(catalog.collation(oid));
    return orderOf(operand.type, collation) === orderOf(indexed.type, key.collation);
  }

  /** The texts that start with `ab` lie from `ab` up to `ac`. */
  private boundOfPrefix(prefix: string, side: Side): Bound | undefined {
    if (side === '>') return { value: constant(this.indexed, prefix), inclusive: true };

    const next = prefix.charCodeAt(prefix.length - 1) + 1;
    if (next >= FIRST_SURROGATE) return undefined;
    return { value: constant(this.indexed, prefix.slice(0, -1) + String.fromCharCode(next)), inclusive: false };
  }

  /** From a comparison between a date and a timestamp, or between the two kinds of timestamp. */
  private momentBoundIn(condition: Expression, side: Side): Bound | undefined {
    const [left, right] = condition.arguments;
    if (condition.kind !== 'call' || condition.operator === undefined || !left || !right) return undefined;

    const { catalog } = this.scan;
    const operator = catalog.get('operator', condition.operator);
    const isOnLeft = sameValue(left, this.indexed);
    const value = isOnLeft ? right : left;
    const to = isOnLeft ? operator.left : operator.right;
    const from = isOnLeft ? operator.right : operator.left;
    if (from === to || !isMoment(from) || !isMoment(to)) return undefined;
    if (!(isOnLeft || sameValue(right, this.indexed)) || !this.scan.isFixed(value)) return undefined;

    const comparison = (isOnLeft ? operator : catalog.find('operator', operator.commutator))?.comparison;
    const bounds = comparison === '=' || comparison === side || comparison === `${side}=`;
    return bounds ? { value, inclusive: true, conversion: { from, to } } : undefined;
  }

  /** The text that every match of LIKE, `^@` or an anchored regular expression starts with. */
  private prefixIn(condition: Expression): string | undefined {
    const [operand, pattern] = condition.arguments;
    if (condition.kind !== 'call' || condition.routine >= FIRST_USER_OID) return undefined;
    if (!operand || pattern?.kind !== 'constant' || typeof pattern.value !== 'string') return undefined;
    if (!sameValue(operand, this.indexed)) return undefined;

    const { catalog } = this.scan;
    const collations = [this.key.collation, condition.inputCollation].map((oid) => catalog.collation(oid));
    if (!collations.every((collation) => collation && ordersByCodePoint(collation))) return undefined;
    if (!this.ordersLike(operand, this.key.collation)) return undefined;

    switch (catalog.get('routine', condition.routine).name) {
      case 'starts_with':
        return pattern.value;
      case 'textlike':
      case 'namelike':
        return likePrefix(pattern.value);
      case 'textregexeq':
      case 'nameregexeq':
        return pattern.value.includes('|') ? undefined : ANCHORED_PREFIX.exec(pattern.value)?.[1];
      default:
        return undefined;
    }
  }
}
