/** The FunctionCall message, or fast path. Drivers use it for large objects. */

import { SqlError } from '../runtime/sql-error.ts';
import type { Task } from '../runtime/task.ts';
import { dataType } from '../sql/catalog/data-types.ts';
import type { Routine } from '../sql/catalog/routines.ts';
import { compileScalar } from '../sql/executor/row-functions.ts';
import type { CompiledScalar } from '../sql/functions/ports.ts';
import { Execution } from '../sql/session/execution.ts';
import { checkPrivilege } from '../sql/session/privilege-checks.ts';
import type { Session } from '../sql/session/session.ts';
import { transactionAborted } from '../sql/session/transaction-block.ts';
import { parameter, plainType } from '../sql/tree/builders.ts';
import { NO_COLLATION } from '../sql/tree/expression.ts';
import type { Row, Value } from '../types/value.ts';
import type { Channel } from './channel.ts';
import { type MessageReader, protocolViolation } from './message-reader.ts';
import { isBinary, readFormat, readFormats } from './results.ts';

function callableRoutine(session: Session, oid: number): Routine {
  const { catalog } = session;
  const routine = catalog.find('routine', oid);
  if (!routine) throw new SqlError('undefined_function', `function with OID ${oid} does not exist`);
  if (routine.form !== 'function' || routine.returnsSet)
    throw new SqlError('feature_not_supported', `cannot call function "${routine.name}" via fastpath interface`);
  checkPrivilege(session, catalog.get('schema', routine.schema), 'U');
  checkPrivilege(session, routine, 'X');
  return routine;
}

function readArguments(reader: MessageReader, session: Session, { argumentTypes }: Routine): Row {
  const formats = readFormats(reader);
  const count = reader.uint16();
  if (count !== argumentTypes.length)
    throw protocolViolation(
      `function call message contains ${count} arguments but function requires ${argumentTypes.length}`,
    );
  if (formats.length > 1 && formats.length !== count)
    throw protocolViolation(`function call message contains ${formats.length} argument formats but ${count} arguments`);

  return argumentTypes.map((type, i): Value => {
    const { codec, base } = dataType(session.catalog, type);
    const length = reader.int32();
    if (length < -1) throw protocolViolation(`invalid argument size ${length} in function call message`);
    if (length === -1 && base) session.checkDomain(type, null);
    if (length === -1) return null;
    return isBinary(formats, i)
      ? codec.decode(reader.bytes(length), -1, session.clientContext)
      : codec.parse(reader.text(length), -1, session);
  });
}

function compileCall(session: Session, { oid, argumentTypes, resultType, variadicType }: Routine): CompiledScalar {
  return compileScalar(session, {
    kind: 'call',
    form: 'function',
    ...plainType(resultType),
    routine: oid,
    inputCollation: NO_COLLATION,
    variadic: variadicType !== 0,
    arguments: argumentTypes.map((type, i) => parameter(plainType(type), i)),
  });
}

export function* callFunction({ reader, writer }: Channel, session: Session): Task<void> {
  session.beginStatement('');
  if (session.block.state === 'failed') throw transactionAborted();
  session.block.ensureStarted();

  const routine = callableRoutine(session, reader.int32() >>> 0);
  const values = readArguments(reader, session, routine);
  const wantsBinary = readFormat(reader);
  reader.finish();

  const execution = new Execution(session, values);
  let result: Value;
  try {
    execution.begin();
    const call = compileCall(session, routine);
    result = call.waits ? yield* call.run(values, execution) : call.run(values, execution);
    yield* execution.finish();
  } finally {
    execution.close();
  }

  const { codec } = dataType(session.catalog, routine.resultType);
  writer.begin('V');
  if (result === null) writer.int32(-1);
  else if (wantsBinary) {
    const bytes = codec.encode(result, session.clientContext);
    writer.int32(bytes.length).bytes(bytes);
  } else writer.countedText(codec.format(result, session));
  writer.end();

  yield* session.block.commitImplicit();
}
