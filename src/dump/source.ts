/** The connection to the database that is dumped. */
import pg from 'pg';

/**
 * Takes a piece of COPY data, which it must copy. It returns a promise if no more should be sent until that
 * resolves.
 */
type Write = (data: Buffer) => Promise<void> | undefined;

export class Source {
  private constructor(private readonly client: pg.Client) {}

  static async connect(config: pg.ClientConfig): Promise<Source> {
    const client = new pg.Client({ ...config, fallback_application_name: 'tusklet dump' });
    // A lost connection also fails the statement that is running, and every later one.
    client.on('error', () => undefined);
    try {
      await client.connect();
    } catch (cause) {
      await client.end();
      const { message, code } = cause as NodeJS.ErrnoException;
      const problem = message.includes('password must be')
        ? 'it asks for a password: put one in the URL or in PGPASSWORD'
        : message || code;
      throw new Error(`cannot connect to ${client.host}:${client.port}: ${problem}`, { cause });
    }
    return new Source(client);
  }

  async run(statements: string): Promise<void> {
    await this.client.query(statements);
  }

  async rows<Row>(query: string): Promise<Row[]> {
    return (await this.client.query(query)).rows;
  }

  /** Runs a COPY … TO STDOUT. The socket is not read while `write` is behind. */
  copy(statement: string, write: Write): Promise<void> {
    const { stream } = this.client.connection;
    return new Promise((resolve, reject) => {
      const query = new pg.Query(statement, (error) => (error ? reject(error) : resolve()));
      const handleCopyData = ({ chunk }: { chunk: Buffer }): void => {
        const written = write(chunk);
        if (!written) return;
        stream.pause();
        written.then(() => stream.resume(), reject);
      };
      this.client.query(Object.assign(query, { handleCopyData }));
    });
  }

  close(): Promise<void> {
    this.client.connection.stream.resume();
    return this.client.end();
  }
}
