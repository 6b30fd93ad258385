/**
 * Turns an extension's declarations into objects of the catalog.
 *
 * - Members are added in a fixed order, so that each finds the types and functions that it needs.
 * - A member that exists already is skipped. So the same code brings an extension from an earlier release up to date.
 * - Nothing here waits, so no other session takes an OID in between.
 */
import { present } from '../../../runtime/sql-error.ts';
import { runWithoutWaiting } from '../../../runtime/task.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Extension } from '../../catalog/extensions.ts';
import { Key } from '../../catalog/object-keys.ts';
import { type CatalogObject, DEFAULT_COLLATION, type ObjectOfKind, PG_CATALOG } from '../../catalog/objects.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import type { Cast, Routine } from '../../catalog/routines.ts';
import { DISCARD_ROWS } from '../../executor/row-sink.ts';
import type { Builtin, TypeName } from '../../functions/builtin.ts';
import {
  BINARY,
  type CastDeclaration,
  type ExtensionCode,
  type OperatorClassDeclaration,
  type OperatorDeclaration,
  THROUGH_TEXT,
} from '../../functions/extension-code.ts';
import { implementationName, loadedExtension } from '../../functions/loaded-extensions.ts';
import { unwrap } from '../../parser/nodes.ts';
import { parseStatements } from '../../parser/parse.ts';
import { PreparedStatement } from '../../statements/prepared-statement.ts';
import { DEFAULT_DEFINITION } from '../routines/attributes.ts';
import { NO_HINTS } from '../routines/operators.ts';
import { storeRoutine } from '../routines/replacement.ts';
import { readSignature, type Signature } from '../routines/signatures.ts';
import { createObject, type SchemaContext } from '../schema/objects/gates.ts';
import { newMember } from '../schema/objects/placement.ts';
import { addType } from '../schema/objects/type-objects.ts';

function castMethod(via: string): Cast['method'] {
  if (via === BINARY) return 'binary';
  return via === THROUGH_TEXT ? 'text' : 'function';
}

class Installation {
  /** The OIDs of the extension's functions, by the names of their implementations. */
  private readonly routines = new Map<string, number>();
  private readonly code: ExtensionCode;
  /** The members that an earlier release has installed. */
  private readonly existing: readonly CatalogObject[];

  constructor(
    private readonly context: SchemaContext,
    private readonly extension: Extension,
  ) {
    this.code = loadedExtension(extension.name).code;
    const dependents = context.catalog.withKey(Key.dependentsOf(extension.oid));
    this.existing = dependents.filter((object) => object.extension === extension.oid);
  }

  run(): void {
    const { code } = this;
    for (const name of Object.keys(code.family.codecs ?? {})) this.addType(name as TypeName);
    for (const builtin of loadedExtension(this.extension.name).functions().values()) this.addFunction(builtin);
    this.addOperators(code.operators ?? []);
    for (const cast of code.casts ?? []) this.addCast(cast);
    for (const { name } of code.indexMethods ?? []) this.addIndexMethod(name);
    for (const name of Object.keys(code.templates ?? {})) this.addTemplate(name);
    for (const operatorClass of code.operatorClasses ?? []) this.addOperatorClass(operatorClass);
    this.runScripts();
  }

  private findExisting<Kind extends CatalogObject['kind']>(
    kind: Kind,
    matches: (object: ObjectOfKind<Kind>) => boolean,
  ): ObjectOfKind<Kind> | undefined {
    const isWanted = (object: CatalogObject): object is ObjectOfKind<Kind> =>
      object.kind === kind && matches(object as ObjectOfKind<Kind>);
    return this.existing.find(isWanted);
  }

  private runScripts(): void {
    const { script = '', revisions = [] } = this.code;
    const scripts = this.existing.length === 0 ? [script, ...revisions] : revisions.slice(this.extension.revision);

    for (const parsed of scripts.flatMap((each) => parseStatements(each))) {
      runWithoutWaiting(new PreparedStatement(parsed).run(this.context.session, [], DISCARD_ROWS));
    }
  }

  private addCast([sourceName, targetName, context, via]: CastDeclaration): void {
    const source = this.typeOid(sourceName);
    const target = this.typeOid(targetName);
    if (this.findExisting('cast', (cast) => cast.source === source && cast.target === target)) return;

    const method = castMethod(via);
    const withTypmod = this.routines.get(`${via}(${sourceName},int4,bool)`);
    const routine = method === 'function' ? (withTypmod ?? this.routineOid(via, [sourceName])) : 0;
    createObject(this.context, {
      kind: 'cast',
      oid: this.context.catalog.newOid(),
      source,
      target,
      context,
      method,
      routine,
    });
  }

  private addIndexMethod(name: string): void {
    if (this.findExisting('accessMethod', (method) => method.name === name)) return;
    createObject(this.context, {
      kind: 'accessMethod',
      oid: this.context.catalog.newOid(),
      name,
      library: this.extension.name,
    });
  }

  private addTemplate(name: string): void {
    if (this.findExisting('textSearchTemplate', (template) => template.name === name)) return;
    createObject(this.context, { kind: 'textSearchTemplate', ...this.member(name), library: this.extension.name });
  }

  private addOperatorClass({ name, method, type, isDefault }: OperatorClassDeclaration): void {
    if (this.findExisting('operatorClass', (each) => each.name === name && each.method === method)) return;

    const member = this.member(name);
    const inputType = this.typeOid(type);
    createObject(this.context, { kind: 'operatorClass', ...member, method, family: member.oid, inputType, isDefault });
  }

  private member(name: string): ReturnType<typeof newMember> {
    return newMember(this.context, this.extension.schema, name);
  }

  private typeOid(written: string): number {
    const { catalog } = this.context;
    // A declared type may end in `[]` for an array, in `?` if it takes null, or in `...` if it is variadic.
    const name = written.replace(/(\[\])?\??$|\.\.\.$/, '');
    const type = present(catalog.typeNamed(PG_CATALOG, name) ?? catalog.names.findType({ name }), `type ${name}`);
    return written.includes('[]') ? type.array : type.oid;
  }

  private routineOid(name: string, types: readonly TypeName[]): number {
    return present(this.routines.get(implementationName({ name, arguments: types })), `function ${name}`);
  }

  private addType(name: TypeName): void {
    if (this.findExisting('type', ({ implementation }) => implementation?.name === name)) return;

    const { category = 'U', collatable } = this.code.types?.[name] ?? {};
    const implementation = { library: this.extension.name, name };
    addType(this.context, this.member(name), {
      form: 'base',
      category,
      collation: collatable ? DEFAULT_COLLATION : 0,
      implementation,
    });
  }

  private signatureOf(builtin: Builtin, list: string | undefined): Signature {
    if (list !== undefined) {
      const { parameters } = unwrap(parseStatements(`CREATE FUNCTION f(${list})`)[0]?.node, 'CreateFunctionStmt');
      return readSignature(this.context.session, parameters, 'function');
    }

    const parameters = builtin.arguments.map(
      (type) => ({ name: '', type: this.typeOid(type), mode: type === 'any...' ? 'variadic' : 'in' }) as const,
    );
    const variadicType = builtin.arguments.includes('any...') ? TypeOid.any : 0;
    return { parameters, argumentTypes: parameters.map(({ type }) => type), defaults: [], variadicType };
  }

  private addFunction(builtin: Builtin): void {
    const source = implementationName(builtin);
    const existing = this.findExisting('routine', ({ definition }) => definition?.source === source);
    if (existing) {
      this.routines.set(source, existing.oid);
      return;
    }

    const { parameters, volatility = 'immutable' } =
      this.code.functions?.[source] ?? this.code.functions?.[builtin.name] ?? {};
    const returnsSet = builtin.kind === 'set';
    const isAggregate = builtin.kind === 'aggregate';

    const routine: Routine = {
      kind: 'routine',
      ...this.member(builtin.name),
      ...this.signatureOf(builtin, parameters),
      returnsSet,
      volatility,
      form: isAggregate ? 'aggregate' : 'function',
      resultType: this.typeOid(builtin.result),
      strict: !isAggregate && !builtin.arguments.some((type) => type.endsWith('?')),
      language: 'c',
      definition: {
        ...DEFAULT_DEFINITION,
        source,
        library: this.extension.name,
        parallel: 'safe',
        rows: returnsSet ? 1000 : 0,
      },
      aggregation: isAggregate ? { form: 'normal', directCount: 0 } : undefined,
    };
    this.routines.set(source, storeRoutine(this.context, routine, false).oid);
  }

  private addOperators(declarations: readonly OperatorDeclaration[]): void {
    const operators = declarations.map((declaration) => {
      const [name, ...operands] = declaration.calls;
      // A prefix operator has only a right operand.
      const operandTypes = operands.map((type) => this.typeOid(type));
      const left = operandTypes.at(-2) ?? 0;
      const right = present(operandTypes.at(-1));
      const routine = this.routineOid(name, operands);
      const existing = this.findExisting(
        'operator',
        (each) => each.name === declaration.name && each.routine === routine,
      );
      return { declaration, existing, own: existing ?? { ...this.member(declaration.name), left, right, routine } };
    });

    // Operators name each other as commutators and negators, so all have their OIDs before any is created.
    const oidOf = (name: string | undefined, left: number, right: number): number =>
      operators.find(({ own }) => own.name === name && own.left === left && own.right === right)?.own.oid ?? 0;
    for (const { declaration, existing, own } of operators) {
      if (existing) continue;
      const { comparison } = declaration;
      createObject(this.context, {
        kind: 'operator',
        ...own,
        comparison,
        sharesOrdering: comparison !== undefined,
        commutator: oidOf(declaration.commutator, own.right, own.left),
        negator: oidOf(declaration.negator, own.left, own.right),
        hints: { ...NO_HINTS, hashes: comparison === '=', merges: comparison === '=' },
      });
    }
  }
}

/** An extension with a lower revision lacks some of the members that its code declares. */
export function latestRevision({ name }: Extension): number {
  return loadedExtension(name).code.revisions?.length ?? 0;
}

/** Adds the members that the extension lacks. A new extension lacks all of them. */
export function install(context: SchemaContext, extension: Extension): void {
  const { session, catalog } = context;
  const required = extension.requires.map((oid) => catalog.get('extension', oid));
  const path = [extension, ...required].map(({ schema }) => catalog.get('schema', schema).name);

  const restore = session.settings.override('search_path', path.map(quoteIdentifier).join());
  const restoreChecks = session.settings.override('check_function_bodies', 'off');
  const first = catalog.newOid();
  new Installation(context, extension).run();
  restoreChecks();
  restore();

  // Nothing waited, so every object made in the meantime is a member, or a part of one.
  const end = catalog.newOid();
  for (let oid = first; oid < end; oid++) {
    const object = catalog.object(oid);
    if (!object || catalog.kinds.dependenciesOf(object).some(({ kind }) => kind !== 'normal')) continue;
    catalog.put({ ...object, extension: extension.oid });
  }
  if (latestRevision(extension) > 0) catalog.put({ ...extension, revision: latestRevision(extension) });
}
