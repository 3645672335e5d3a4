import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const BINARY = process.env.FARLIGHT_BIN ?? fileURLToPath(new URL('../../../target/debug/farlight', import.meta.url));

/** A real `farlight serve` on a free port, with a scratch folder that holds its data and the tests' files. */
export class Server {
  #process;

  /** `env` adds to the process's environment. */
  static async start(env) {
    const server = new Server();
    server.env = { ...process.env, ...env };
    server.scratch = await mkdtemp(join(tmpdir(), 'farlight-browser-'));
    await server.launch();
    return server;
  }

  /** Starts the process; after `kill`, on the same port and data. */
  async launch() {
    const bind = this.url ? new URL(this.url).host : '127.0.0.1:0';
    const child = spawn(BINARY, ['serve', '--bind', bind, '--data', join(this.scratch, 'data')], { env: this.env });
    this.#process = child;
    let output = '';
    child.stderr.on('data', (text) => (output += text));
    child.on(
      'close',
      (code, signal) => child.killed || console.error(`The server ended (${code ?? signal}):\n${output}`),
    );
    this.url = await new Promise((resolve, reject) => {
      let printed = '';
      child.stdout.on('data', (text) => {
        const address = (printed += text).match(/(http:\/\/127\.0\.0\.1:\d+)\D/);
        if (address) resolve(`${address[1]}/`);
      });
      child.on('error', (error) => reject(new Error(`Build the server or set FARLIGHT_BIN: ${error.message}`)));
      child.on('close', () => reject(new Error('The server ended before it gave its address')));
    });
  }

  async kill() {
    if (this.#process.kill('SIGKILL')) await once(this.#process, 'exit');
  }

  async stop() {
    await this.kill();
    await rm(this.scratch, { recursive: true, force: true });
  }

  /** Calls the API, and gives the JSON of its answer. */
  async api(route, options) {
    const response = await fetch(`${this.url}api/v1/${route}`, options);
    const text = await response.text();
    if (!response.ok) throw new Error(`${route}: ${response.status} ${text}`);
    return text && JSON.parse(text);
  }

  post(route, message) {
    const headers = { 'Content-Type': 'application/json' };
    return this.api(route, { method: 'POST', headers, body: JSON.stringify(message) });
  }

  addScene(name, body, filename = 'model.obj') {
    return this.api(`scenes?${new URLSearchParams({ filename, name })}`, { method: 'POST', body });
  }
}
