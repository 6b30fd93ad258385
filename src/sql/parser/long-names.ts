import { scanSync } from 'libpg-query';
import type { Notice } from '../../types/sql-error.ts';
import { SQLSTATES } from '../../types/sqlstates.ts';
import { MAX_NAME_BYTES, truncateName } from '../../types/text.ts';

/** Scanning is dear, so it happens only where a name could be too long. */
function mayHaveLongName(source: string): boolean {
  const names = source.replace(/'[^']*'/g, ' ').match(/"[^"]*"|[\w$\x80-\uffff]{16,}/g) ?? [];
  return names.some((name) => name.length >= 16 && Buffer.byteLength(name) > MAX_NAME_BYTES);
}

/** The grammar library cuts names to 63 bytes silently. These are the notices that PostgreSQL sends for that. */
export function truncationNotices(source: string): Notice[] {
  if (!mayHaveLongName(source)) return [];
  const bytes = Buffer.from(source);
  return scanSync(source).tokens.flatMap(({ tokenName, start, end }) => {
    if (tokenName !== 'IDENT' || end - start <= MAX_NAME_BYTES) return [];
    const text = bytes.toString('utf8', start, end);
    const name = text.startsWith('"')
      ? text.slice(1, -1).replaceAll('""', '"')
      : text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
    const message = `identifier "${name}" will be truncated to "${truncateName(name)}"`;
    return name === truncateName(name) ? [] : { severity: 'NOTICE', code: SQLSTATES.name_too_long, message };
  });
}
