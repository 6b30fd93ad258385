import { GREETING_ID, type Operations, type Reply, type Request } from '../server/control-messages.ts';

type Result<K extends keyof Operations> = Awaited<ReturnType<Operations[K]>>;

/** Sends requests to a server and matches its replies. It uses no timer, since the caller's may be fake. */
export class Caller {
  private readonly pending = new Map<number, (reply: Reply) => void>();
  private lastId = GREETING_ID;
  private endReason: string | undefined = undefined;

  constructor(private readonly send: (request: Request) => void) {}

  get isWaiting(): boolean {
    return this.pending.size > 0;
  }

  call<K extends keyof Operations>(operation: K, ...values: Parameters<Operations[K]>): Promise<Result<K>> {
    if (this.endReason !== undefined) return Promise.reject(new Error(this.endReason));
    const id = ++this.lastId;
    const result = this.resultOf<Result<K>>(id);
    this.send({ id, operation, values });
    return result;
  }

  /** Like `call`, but succeeds if the server is closed. It is for clean-up, which closing has done already. */
  async callIfOpen<K extends keyof Operations>(operation: K, ...values: Parameters<Operations[K]>): Promise<void> {
    try {
      await this.call(operation, ...values);
    } catch (error) {
      if (this.endReason === undefined) throw error;
    }
  }

  async resultOf<T>(id: number): Promise<T> {
    const { result, error } = await new Promise<Reply>((resolve) => this.pending.set(id, resolve));
    if (error) throw Object.assign(new Error(error.message), error.code === undefined ? {} : { code: error.code });
    return result as T;
  }

  receive(reply: Reply): void {
    this.pending.get(reply.id)?.(reply);
    this.pending.delete(reply.id);
  }

  /** Fails the calls that wait, and all later ones. */
  end(reason: string): void {
    this.endReason ??= reason;
    for (const id of this.pending.keys()) this.receive({ id, error: { message: this.endReason, code: undefined } });
  }
}
