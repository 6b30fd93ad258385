/** Prints constants, with the cast and the collation that they need to be read back as the same value. */
import { TypeOid } from '../../../types/type-oids.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { dataType } from '../../catalog/data-types.ts';
import { formatType } from '../../catalog/object-names.ts';
import { formatName } from '../../catalog/visible-names.ts';
import type { Constant } from '../../tree/expression.ts';
import type { Printer } from './printer.ts';

export function collateClause(catalog: Catalog, collation: number): string {
  return ` COLLATE ${formatName(catalog, catalog.get('collation', collation))}`;
}

/** The constant's text, and whether that alone would be read as its type. */
function spell(printer: Printer, { type, typmod, value }: Constant): [text: string, impliesType: boolean] {
  if (value === null) return ['NULL', false];
  if (type === TypeOid.bool) return [`${value}`, true];

  const text = dataType(printer.catalog, type).codec.format(value, printer.session);
  if (type === TypeOid.int4 && !text.startsWith('-')) return [text, true];
  if (type === TypeOid.numeric && /^\d+\./.test(text)) return [text, typmod < 0];
  return [printer.literal(text), type === TypeOid.unknown];
}

/** `label` says when a cast to the constant's type follows it. */
export function printConstant(printer: Printer, node: Constant, label: 'never' | 'ifNeeded' | 'always'): string {
  const { catalog } = printer;
  const [text, impliesType] = spell(printer, node);
  if (label === 'never') return text;

  const cast = impliesType && label === 'ifNeeded' ? '' : `::${formatType(catalog, node.type, node.typmod)}`;
  const isCollated = node.collation > 0 && node.collation !== catalog.type(node.type).collation;
  return text + cast + (isCollated ? collateClause(catalog, node.collation) : '');
}
