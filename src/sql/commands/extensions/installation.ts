/** Turns an extension's declarations into objects of the catalog. */
import { present } from '../../../types/sql-error.ts';
import { runWithoutWaiting } from '../../../types/task.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { newOid } from '../../catalog/catalog.ts';
import { dependenciesOf } from '../../catalog/dependencies.ts';
import type { Extension } from '../../catalog/extensions.ts';
import { DEFAULT_COLLATION, PG_CATALOG } from '../../catalog/objects.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import type { Routine } from '../../catalog/routines.ts';
import { DISCARD_ROWS } from '../../executor/row-sink.ts';
import type { Builtin, TypeName } from '../../functions/builtin.ts';
import { BINARY, type ExtensionCode, type OperatorDeclaration, THROUGH_TEXT } from '../../functions/extension-code.ts';
import { implementationName, loadedExtension } from '../../functions/loaded-extensions.ts';
import { unwrap } from '../../parser/nodes.ts';
import { parseStatements } from '../../parser/parse.ts';
import { PreparedStatement } from '../../statements/prepared-statement.ts';
import { DEFAULT_DEFINITION } from '../routines/attributes.ts';
import { NO_HINTS } from '../routines/operators.ts';
import { storeRoutine } from '../routines/replacement.ts';
import { readSignature, type Signature } from '../routines/signatures.ts';
import { createObject, type SchemaContext } from '../schema/access.ts';
import { newMember } from '../schema/placement.ts';
import { addType } from '../schema/type-objects.ts';

class Installation {
  private readonly routines = new Map<string, number>();
  private readonly code: ExtensionCode;

  constructor(
    private readonly context: SchemaContext,
    private readonly extension: Extension,
  ) {
    this.code = loadedExtension(extension.name).code;
  }

  run(): void {
    const { code, context } = this;
    for (const name of Object.keys(code.family.codecs ?? {})) this.addType(name as TypeName);
    for (const builtin of loadedExtension(this.extension.name).functions().values()) this.addFunction(builtin);
    this.addOperators(code.operators ?? []);
    for (const [source, target, castContext, via] of code.casts ?? []) {
      const method = via === BINARY ? 'binary' : via === THROUGH_TEXT ? 'text' : 'function';
      const withTypmod = this.routines.get(`${via}(${source},int4,bool)`);
      const routine = method === 'function' ? (withTypmod ?? this.routineOid(via, [source])) : 0;
      const types = { source: this.typeOid(source), target: this.typeOid(target) };
      createObject(context, { kind: 'cast', oid: newOid(), ...types, context: castContext, method, routine });
    }
    const library = this.extension.name;
    for (const { name } of code.indexMethods ?? [])
      createObject(context, { kind: 'accessMethod', oid: newOid(), name, library });
    for (const name of Object.keys(code.templates ?? {}))
      createObject(context, { kind: 'textSearchTemplate', ...this.member(name), library });
    for (const { name, method, type, isDefault } of code.operatorClasses ?? []) {
      const member = this.member(name);
      createObject(context, {
        kind: 'operatorClass',
        ...member,
        method,
        family: member.oid,
        inputType: this.typeOid(type),
        isDefault,
      });
    }
    for (const parsed of parseStatements(code.script ?? '')) {
      runWithoutWaiting(new PreparedStatement(parsed).run(context.session, [], DISCARD_ROWS));
    }
  }

  private member(name: string): ReturnType<typeof newMember> {
    return newMember(this.context, this.extension.schema, name);
  }

  private typeOid(written: string): number {
    const { catalog } = this.context;
    const name = written.replace(/(\[\])?\??$|\.\.\.$/, '');
    const type = present(catalog.typeNamed(PG_CATALOG, name) ?? catalog.names.findType({ name }), `type ${name}`);
    return written.includes('[]') ? type.array : type.oid;
  }

  private routineOid(name: string, types: readonly TypeName[]): number {
    return present(this.routines.get(implementationName({ name, arguments: types })), `function ${name}`);
  }

  private addType(name: TypeName): void {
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
    const { parameters, volatility = 'immutable' } =
      this.code.functions?.[source] ?? this.code.functions?.[builtin.name] ?? {};
    const [returnsSet, isAggregate] = [builtin.kind === 'set', builtin.kind === 'aggregate'];
    const routine: Routine = {
      kind: 'routine',
      ...{ ...this.member(builtin.name), ...this.signatureOf(builtin, parameters), returnsSet, volatility },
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
      const [right = 0, left = 0] = operands.map((type) => this.typeOid(type)).reverse();
      return {
        declaration,
        own: { ...this.member(declaration.name), left, right, routine: this.routineOid(name, operands) },
      };
    });
    const oidOf = (name: string | undefined, left: number, right: number): number =>
      operators.find(({ own }) => own.name === name && own.left === left && own.right === right)?.own.oid ?? 0;
    for (const { declaration, own } of operators) {
      const { comparison } = declaration;
      createObject(this.context, {
        kind: 'operator',
        ...{ ...own, comparison, sharesOrdering: comparison !== undefined },
        commutator: oidOf(declaration.commutator, own.right, own.left),
        negator: oidOf(declaration.negator, own.left, own.right),
        hints: { ...NO_HINTS, hashes: comparison === '=', merges: comparison === '=' },
      });
    }
  }
}

/** `path` has the schemas of the extension and of those that it requires. */
export function install(context: SchemaContext, extension: Extension, path: readonly string[]): void {
  const { session, catalog } = context;
  const restore = session.settings.override('search_path', path.map(quoteIdentifier).join());
  const restoreChecks = session.settings.override('check_function_bodies', 'off');
  const first = newOid();
  new Installation(context, extension).run();
  restoreChecks();
  restore();
  // Nothing waited, so every object made in the meantime is a member, or a part of one.
  for (let oid = first, end = newOid(); oid < end; oid++) {
    const object = catalog.object(oid);
    if (!object || dependenciesOf(object).some(({ kind }) => kind !== 'normal')) continue;
    catalog.put({ ...object, extension: extension.oid });
  }
}
