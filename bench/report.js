// The results as lines for a terminal, as the table of docs/performance.md, and as its chart.
import { readFileSync, writeFileSync } from 'node:fs';
import { median } from './measure.js';

const HEADINGS = ['Work', 'tusklet', 'PostgreSQL', 'Ratio', 'Spread', 'Goal', 'PGlite', 'Ratio'];
const WIDTHS = [62, 11, 12, 8, 15, 12, 11, 8];

const rounded = (value) => (value < 100 ? value.toPrecision(value < 10 ? 2 : 3) : value.toFixed(0));
const shown = (result) => (result ? `${rounded(median(result.values))} ${result.unit ?? 'ms'}` : '');
const ratioOf = (own, peer) => median(peer.values) / median(own.values);

function spreadOf({ values: own }, { values: peer }) {
  if (own.length === 1) return '';
  return `${rounded(Math.min(...peer) / Math.max(...own))} to ${rounded(Math.max(...peer) / Math.min(...own))}`;
}

function cellsOf({ own, postgres, pglite }) {
  const { name, target } = own;
  return [
    name,
    shown(own),
    shown(postgres),
    postgres ? rounded(ratioOf(own, postgres)) : '',
    postgres ? spreadOf(own, postgres) : '',
    target === undefined ? '' : `${target}${ratioOf(own, postgres) < target ? ', missed' : ''}`,
    shown(pglite),
    pglite ? rounded(ratioOf(own, pglite)) : '',
  ];
}

const aligned = (cells) =>
  cells.map((cell, i) => (i === 0 ? cell.padEnd(WIDTHS[i]) : cell.padStart(WIDTHS[i]))).join('');

export const headingLine = () => aligned(HEADINGS);
export const lineOf = (row) => aligned(cellsOf(row));

const escaped = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

/** Bars start at PostgreSQL's figure, on a logarithmic scale. A black mark is the goal. */
function chartOf(rows) {
  const [labelWidth, top, rowHeight, width] = [370, 44, 20, 900];
  const x = (ratio) => Math.round(labelWidth + 100 + 72 * Math.log2(Math.min(Math.max(ratio, 0.4), 40)));
  const bottom = top + rows.length * rowHeight;
  const grid = [0.5, 1, 2, 4, 8, 16, 32].map(
    (ratio) =>
      `<path d="M${x(ratio)} ${top - 4}V${bottom}" stroke="${ratio === 1 ? '#555' : '#ddd'}"/>` +
      `<text x="${x(ratio)}" y="${top - 9}" text-anchor="middle">${ratio}</text>`,
  );
  const bars = rows.map(({ own, postgres }, i) => {
    const [ratio, y] = [ratioOf(own, postgres), top + i * rowHeight];
    const [left, right] = [x(Math.min(ratio, 1)), x(Math.max(ratio, 1))];
    return (
      `<text x="${labelWidth - 6}" y="${y + 13}" text-anchor="end">${escaped(own.name)}</text>` +
      `<rect x="${left}" y="${y + 3}" width="${right - left}" height="13" fill="${ratio < own.target ? '#d9822b' : '#2b7bba'}"/>` +
      `<path d="M${x(own.target)} ${y + 1}v17" stroke="#000" stroke-width="2"/>` +
      `<text x="${Math.max(right, x(own.target)) + 5}" y="${y + 13}">${rounded(ratio)}</text>`
    );
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${bottom + 10}" font-family="sans-serif" font-size="12">`,
    '<title>tusklet against PostgreSQL</title><rect width="100%" height="100%" fill="#fff"/>',
    `<text x="${labelWidth}" y="16" font-weight="bold">Times better than PostgreSQL 18. The mark is the goal; orange misses it.</text>`,
    ...grid,
    ...bars,
    '</svg>\n',
  ].join('\n');
}

export function publish(rows, machine) {
  const page = new URL('../docs/performance.md', import.meta.url);
  const table = [HEADINGS, HEADINGS.map(() => '---'), ...rows.map(cellsOf)].map((cells) => `| ${cells.join(' | ')} |`);
  const figures = ['<!-- figures -->', `Measured on ${machine}.`, '', ...table, '<!-- end -->'].join('\n');
  writeFileSync(
    page,
    readFileSync(page, 'utf8').replace(/<!-- figures -->.*<!-- end -->/s, () => figures),
  );
  writeFileSync(new URL('performance.svg', page), chartOf(rows.filter(({ own }) => own.target !== undefined)));
}
