// Builds random, well-typed queries from a seed. Each has one defined result, whatever the plan.
import { seededRandom } from './random.js';

const TYPES = ['int', 'bigint', 'numeric', 'float8', 'text', 'bool', 'date', 'int[]', 'jsonb'];
const COLUMNS = {
  int: ['i', 'j'],
  bigint: ['b'],
  numeric: ['n'],
  float8: ['f'],
  text: ['t'],
  bool: ['o'],
  date: ['d'],
  'int[]': ['a'],
  jsonb: ['x'],
};
/** Equal values of these types are identical, so it does not matter which of them a group or a sort keeps. */
const EXACT_TYPES = ['int', 'bigint', 'text', 'bool', 'date'];
const TABLES = ['plain', 'indexed', 'tiny', 'empty'];

const LITERALS = {
  int: ['0', '1', '2', '3', '5', '(-1)', '(-4)'],
  bigint: ['0::bigint', '2::bigint', '3000000000', '(-9007199254740993)'],
  numeric: ['0.0', '1.5', '2.50', '(-0.125)', '3::numeric', '100.001'],
  float8: ['0.5::float8', '2::float8', '(-1.25)::float8', '8::float8'],
  text: ["''::text", "'a'::text", "'ab'::text", "'B'::text", "'é z'::text", "'10'::text"],
  bool: ['true', 'false'],
  date: ["date '2024-02-29'", "date '1999-12-31'", "date '2024-03-03'"],
  'int[]': ['array[1, 2]', "'{}'::int[]", 'array[3, null]', 'array[0]'],
  jsonb: [`'{"a": 1}'::jsonb`, `'{"a": [1, 2], "b": "a"}'::jsonb`, "'[1]'::jsonb", "'null'::jsonb"],
};

/** `<type>` is an operand. None of these can fail, since whether an operand is evaluated depends on the plan. */
const FORMS = {
  int: [
    '<int> + <int>',
    '<int> - <int>',
    '<int> % 7 * 3',
    '<int> / 2',
    'abs(<int>)',
    'length(<text>)',
    '<date> - <date>',
    '(<int[]>)[<int>]',
    'cardinality(<int[]>)',
    'strpos(<text>, <text>)',
    '<bool>::int',
    'array_position(<int[]>, <int>)',
  ],
  bigint: ['<bigint> + <int>', '<bigint> - <bigint>', '<bigint> % 5', '<bigint> / 3', '<int>::bigint'],
  numeric: [
    '<numeric> + <int>',
    '<numeric> * <numeric>',
    '<numeric> - <bigint>',
    '<numeric> / 3',
    'round(<numeric>, 1)',
    'trunc(<numeric>)',
    'extract(month from <date>)',
  ],
  float8: ['<float8> + <int>', '<float8> - <float8>', '<float8> / 4', 'abs(<float8>)'],
  text: [
    '<text> || <text>',
    'upper(<text>)',
    'substr(<text>, 2)',
    'left(<text>, <int>)',
    'replace(<text>, <text>, <text>)',
    '<int>::text',
    '<date>::text',
    '<int[]>::text',
    "<jsonb> ->> 'a'",
    'concat(<bool>, <int>)',
    'jsonb_typeof(<jsonb>)',
  ],
  bool: [
    '<bool> and <bool>',
    '<bool> or <bool>',
    'not <bool>',
    '<bool> is not true',
    '<int> between <int> and <bigint>',
    '<int> in (<int>, <int>, 2)',
    '<int> not in (1, <int>)',
    '<int> = any(<int[]>)',
    '<int> < all(<int[]>)',
    "<text> like 'a%'",
    "<text> ~ '^a|z$'",
    '<int> < <numeric>',
    '<float8> >= <int>',
    '<bigint> = <int>',
    '(<int>, <text>) <= (<int>, <text>)',
    '<jsonb> @> <jsonb>',
    "<jsonb> ? 'a'",
    '<int[]> && <int[]>',
  ],
  date: ['<date> + <int> % 400', "date_trunc('month', <date>)::date"],
  'int[]': ['array[<int>, <int>]', '<int[]> || <int>', 'array_remove(<int[]>, <int>)', '(<int[]>)[2:3]'],
  jsonb: ["<jsonb> -> 'a'", "jsonb_build_object('a', <int>, 'b', <text>)", 'to_jsonb(<int[]>)', '<jsonb> || <jsonb>'],
};

const AGGREGATES = {
  bigint: ['count(*)', 'count(<text>)', 'count(distinct <int>)', 'sum(<int>)'],
  numeric: ['sum(<numeric>)', 'sum(<bigint>)', 'avg(<int>)'],
  int: ['min(<int>)', 'max(<int>)', 'bit_or(<int>)'],
  text: ['min(<text>)', 'max(<text>)'],
  bool: ['bool_and(<bool>)', 'bool_or(<bool>)'],
  date: ['min(<date>)'],
};
const FRAMES = [
  '',
  'rows between 1 preceding and 1 following',
  'groups between current row and 1 following exclude ties',
  'range between current row and unbounded following',
];

export class RandomQueries {
  #random;
  #aliases = 0;

  constructor(seed) {
    this.#random = seededRandom(seed);
  }

  /** The tables, with rows. `indexed` has every kind of index, unless `hasIndexes` is false. */
  setup({ hasIndexes = true } = {}) {
    const definition = TYPES.flatMap((type) => COLUMNS[type].map((name) => `${name} ${type}`)).join(', ');
    const row = (id) => `(${id}, ${TYPES.flatMap((type) => COLUMNS[type].map(() => this.#literal(type)))})`;
    const fill = (table, count) => `insert into ${table} values ${Array.from({ length: count }, (_, id) => row(id))}`;
    const indexes = ['(i)', '(j, t desc)', '(t)', '(d) where o', '((i + j))', '(b)', 'using gin (a)', 'using gin (x)'];
    return [
      ...TABLES.map(
        (table) =>
          `create table ${table} (id int ${hasIndexes && table === 'indexed' ? 'primary key' : ''}, ${definition})`,
      ),
      ...(hasIndexes ? indexes : []).map((keys) => `create index on indexed ${keys}`),
      fill('plain', 12),
      fill('indexed', 30),
      fill('tiny', 3),
    ].join(';\n');
  }

  /** Its rows may come in any order. */
  next() {
    this.#aliases = 0;
    const types = this.#some(1, 3, () => this.#pick(TYPES));
    const exact = this.#some(1, 2, () => this.#pick(EXACT_TYPES));
    return this.#pick([
      () => `select ${types.map((type) => this.#value(type, [], 4))}`,
      () => this.#select(types, [], 2),
      () => this.#select(types, [], 2),
      () => this.#select(exact, [], 2).replace('select', 'select distinct'),
      () =>
        `${this.#select(exact, [], 2)} order by ${exact.map((_, i) => `${i + 1} ${this.#pick(['', 'desc', 'nulls first'])}`)} limit 4 offset ${this.#below(2)}`,
      () =>
        `(${this.#select(exact, [], 1)}) ${this.#pick(['union', 'intersect', 'except'])} ${this.#pick(['', 'all'])} (${this.#select(exact, [], 1)})`,
      () => this.#grouped(),
      () => this.#windowed(),
    ])();
  }

  /** A subquery that refers to the outer row in its clauses, each of which is there half of the time. */
  nextCorrelated() {
    this.#aliases = 0;
    const type = this.#pick(EXACT_TYPES);
    const subquery = this.#pick([
      () => this.#correlatedRows(type),
      () => this.#correlatedRows(type),
      () => `with kept as ${this.#pick(['', 'materialized'])} (${this.#correlatedRows(type)}) table kept`,
      () =>
        `(${this.#correlatedRows(type)}) ${this.#pick(['union', 'except all'])} values (${this.#column(type, ['o'])})`,
    ])();

    return this.#pick([
      () => `select o.id, s.* from indexed o left join lateral (${subquery}) s on true`,
      () => `select o.id, array(select * from (${subquery}) s order by 1) from tiny o`,
      () =>
        `select o.id from indexed o where ${this.#column(type, ['o'])} ${this.#pick(['in', 'not in'])} (${subquery})`,
    ])();
  }

  #correlatedRows(type) {
    const maybe = (make) => (this.#below(2) ? make() : '');
    const inner = (wanted) => this.#column(wanted, ['r']);
    const outer = (wanted) => this.#column(wanted, ['o']);
    const mixed = (wanted) => this.#pick([outer, inner, (each) => `coalesce(${inner(each)}, ${outer(each)})`])(wanted);

    const join = maybe(() =>
      this.#pick([
        () => `left join indexed q on q.id = ${inner('int')} + ${outer('int')}`,
        () => `join unnest(${outer('int[]')}) q (n) on q.n <= ${inner('int')}`,
      ])(),
    );
    const condition = this.#pick([
      () => `${inner('int')} ${this.#pick(['=', '<', '>='])} ${outer('int')}`,
      () => `${this.#equality(['r'], ['o'])} or r.id = ${outer('int')}`,
      () => `r.a && o.a and r.id <> o.id`,
      () => `r.x @> o.x`,
      () => this.#value('bool', ['r', 'o'], 2),
    ])();

    const key = mixed(type);
    const from = `from indexed r ${join} where ${condition}`;
    const select = this.#pick([
      () => `select ${key} ${from}`,
      () => `select distinct on (1) ${key} ${from}`,
      () => `select ${key} ${from} group by 1 ${maybe(() => `having count(*) > ${outer('int')}`)}`,
      () => `select first_value(${key}) over (partition by ${mixed('bool')} order by ${mixed('int')}, r.id) ${from}`,
    ])();

    // Rows that tie in the order are equal, so it does not matter which of them the limit keeps.
    const limit = () => `limit abs(${outer('int')}) ${maybe(() => 'offset o.id % 2')}`;
    return `${select} ${maybe(() => `order by 1 ${this.#pick(['', 'desc'])} ${maybe(limit)}`)}`;
  }

  #below(limit) {
    return (this.#random() * 2 ** 32) % limit;
  }

  #pick(choices) {
    return choices[this.#below(choices.length)];
  }

  #some(least, most, make) {
    return Array.from({ length: least + this.#below(most - least + 1) }, make);
  }

  #literal(type) {
    return this.#below(6) === 0 ? `null::${type}` : this.#pick(LITERALS[type]);
  }

  #column(type, aliases) {
    return `${this.#pick(aliases)}.${this.#pick(type === 'int' ? ['id', ...COLUMNS.int] : COLUMNS[type])}`;
  }

  #fill(form, aliases, depth) {
    return form.replace(/<([a-z8[\]]+)>/g, (_, type) => this.#value(type, aliases, depth));
  }

  #value(type, aliases, depth) {
    if (depth <= 0 || this.#below(4) === 0)
      return aliases.length > 0 && this.#below(4) > 0 ? this.#column(type, aliases) : `(${this.#literal(type)})`;
    const any = `<${this.#pick(TYPES)}>`;
    const same = `<${type}>`;
    const general = [
      `coalesce(${same}, ${same})`,
      `case when <bool> then ${same} else ${same} end`,
      `nullif(${same}, ${same})`,
      `case <int> when 1 then ${same} end`,
    ];
    const tests = [
      `${any} ${this.#pick(['=', '<>', '<', '>='])} ${any}`,
      `${any} is null`,
      `${any} is distinct from ${any}`,
    ];
    if (depth >= 2 && this.#below(8) === 0 && type in AGGREGATES)
      return `(${this.#subquery(type, aliases, depth - 2)})`;
    return `(${this.#fill(this.#pick(this.#below(4) === 0 ? general : type === 'bool' && this.#below(2) ? tests : FORMS[type]), aliases, depth - 1)})`;
  }

  #subquery(type, outer, depth) {
    if (type !== 'bool') {
      const { text, aliases } = this.#body(outer, depth, 1);
      // An aggregate of outer columns alone would belong to the outer query.
      return `select ${this.#pick(AGGREGATES[type]).replace(/<(\w+)>/, (_, input) => this.#column(input, aliases))} ${text}`;
    }
    const compared = this.#some(1, 2, () => this.#pick(EXACT_TYPES));
    const test = this.#pick(['in', 'in', 'not in', '> any', '<= all']);
    const left = compared.map((each) => this.#value(each, outer, 1));
    return this.#below(2)
      ? `${this.#pick(['', 'not'])} exists (${this.#select(['int'], outer, depth)})`
      : `(${left}) ${test} (${this.#select(compared, outer, depth)})`;
  }

  #equality(left, right) {
    const type = this.#pick(['int', 'int', 'int', ...EXACT_TYPES, 'numeric']);
    return `${this.#column(type, left)} = ${this.#column(type, right)}`;
  }

  #source(visible, depth) {
    const alias = `r${++this.#aliases}`;
    if (depth <= 0 || this.#below(4) > 0)
      return { alias, text: `${this.#pick(TABLES.slice(0, this.#below(8) ? 3 : 4))} ${alias}` };
    const { text, aliases } = this.#body(visible, depth - 1, 1);
    const columns = TYPES.flatMap((type) =>
      [...(type === 'int' ? ['id'] : []), ...COLUMNS[type]].map(
        (name) => `${this.#value(type, [...aliases, ...visible], 1)} as ${name}`,
      ),
    );
    return { alias, text: `lateral (select ${columns} ${text} ${this.#pick(['', '', 'offset 0'])}) ${alias}` };
  }

  /** FROM and WHERE. */
  #body(outer, depth, mostJoins) {
    const first = this.#source(outer, depth);
    const aliases = [first.alias];
    let text = `from ${first.text}`;
    for (const kind of this.#some(0, mostJoins, () => this.#pick(['', '', 'left', 'left', 'right', 'full']))) {
      const joined = this.#source(kind === '' || kind === 'left' ? [...outer, ...aliases] : outer, depth);
      const equality = this.#equality(aliases, [joined.alias]);
      aliases.push(joined.alias);
      // Whether PostgreSQL can run a FULL JOIN depends on what is left of its condition once that is simplified.
      const further =
        kind !== 'full' && this.#below(3) === 0
          ? `${this.#pick(['and', 'and', 'or'])} ${this.#value('bool', aliases, 2)}`
          : '';
      text += ` ${kind} join ${joined.text} on ${equality} ${further}`;
    }
    const visible = [...aliases, ...outer];
    const conditions = this.#some(0, 2, () =>
      this.#pick([
        () => this.#value('bool', visible, depth + 1),
        () => this.#equality(aliases, outer.length > 0 ? outer : aliases),
        () => this.#fill(`${this.#column('int', aliases)} ${this.#pick(['=', '<', '>='])} <int>`, [], 0),
        () => (depth > 0 ? this.#subquery('bool', visible, depth - 1) : 'true'),
      ])(),
    );
    return { aliases, text: conditions.length > 0 ? `${text} where ${conditions.join(' and ')}` : text };
  }

  #select(types, outer, depth) {
    const { text, aliases } = this.#body(outer, depth, outer.length > 0 ? 1 : 2);
    return `select ${types.map((type) => this.#value(type, [...aliases, ...outer], depth))} ${text}`;
  }

  #aggregate(aliases) {
    const call = this.#fill(this.#pick(this.#pick(Object.values(AGGREGATES))), aliases, 1);
    return this.#below(4) === 0 ? `${call} filter (where ${this.#value('bool', aliases, 1)})` : call;
  }

  #grouped() {
    const { text, aliases } = this.#body([], 1, 2);
    const keys = [...new Set(this.#some(0, 2, () => this.#column(this.#pick(EXACT_TYPES), aliases)))];
    const grouping = keys.length === 0 ? '' : `group by ${this.#pick(['', '', 'rollup', 'cube'])} (${keys})`;
    const having = this.#pick(['', '', 'having count(*) > 1', keys.length > 0 ? `having ${keys[0]} is not null` : '']);
    return `select ${[...keys, ...this.#some(1, 3, () => this.#aggregate(aliases))]} ${text} ${grouping} ${having}`;
  }

  #windowed() {
    const table = this.#pick(TABLES);
    const key = () => this.#column(this.#pick(EXACT_TYPES), ['w']);
    const call = () => {
      const frame = this.#pick(FRAMES);
      const byPosition = [
        'row_number()',
        'lag(w.t)',
        'lead(w.i, 2, 0)',
        'first_value(w.n)',
        'nth_value(w.d, 2)',
        'ntile(3)',
      ];
      const needsTotalOrder = this.#below(2) === 0 || frame.startsWith('rows');
      const aggregate = this.#aggregate(['w']).replace('distinct ', '');
      const name = this.#pick([
        aggregate,
        aggregate,
        'rank()',
        'dense_rank()',
        'cume_dist()',
        ...(needsTotalOrder ? byPosition : []),
      ]);
      const order = `order by ${key()} ${this.#pick(['', 'desc'])} ${needsTotalOrder ? ', w.id' : ''}`;
      return `${name} over (${this.#pick(['', `partition by ${key()}`])} ${order} ${frame})`;
    };
    return `select w.id, ${this.#some(1, 3, call)} from ${table} w where ${this.#value('bool', ['w'], 1)} is not false`;
  }
}
