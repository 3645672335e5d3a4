import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const BINARY = process.env.FARLIGHT_BIN ?? fileURLToPath(new URL('../../../target/debug/farlight', import.meta.url));

/** A real `farlight serve` on a free port, with a scratch folder that holds its data and the tests' files. */
export class Server {
  #process;
  /** All that the process has printed on its standard output. */
  printed = '';
  /** If set, API calls are made as the user who has it. */
  token;

  /** `env` adds to the process's environment, and `flags` to its command line. */
  static async start(env, flags = []) {
    const server = new Server();
    server.flags = flags;
    server.env = { ...process.env, ...env };
    server.scratch = await mkdtemp(join(tmpdir(), 'farlight-browser-'));
    await server.launch();
    return server;
  }

  get #data() {
    return join(this.scratch, 'data');
  }

  /** Starts the process; after `kill`, on the same port and data. */
  async launch() {
    const bind = this.url ? new URL(this.url).host : '127.0.0.1:0';
    const child = spawn(BINARY, ['serve', '--bind', bind, '--data', this.#data, ...this.flags], { env: this.env });
    this.#process = child;
    let output = '';
    child.stderr.on('data', (text) => (output += text));
    child.on(
      'close',
      (code, signal) => child.killed || console.error(`The server ended (${code ?? signal}):\n${output}`),
    );
    this.url = await new Promise((resolve, reject) => {
      this.printed = '';
      child.stdout.on('data', (text) => {
        const address = (this.printed += text).match(/(http:\/\/127\.0\.0\.1:\d+)\D/);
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

  /** Gives the new user's token. */
  async addUser(name, ...flags) {
    const { stdout } = await promisify(execFile)(BINARY, ['user', 'add', name, '--data', this.#data, ...flags]);
    return stdout.trim();
  }

  /** Calls the API, and gives the JSON of its answer. `options` are those of `fetch`, and perhaps another `token`. */
  async api(route, { token = this.token, ...options } = {}) {
    const headers = { ...options.headers, ...(token && { Authorization: `Bearer ${token}` }) };
    const response = await fetch(`${this.url}api/v1/${route}`, { ...options, headers });
    const text = await response.text();
    if (!response.ok) throw new Error(`${route}: ${response.status} ${text}`);
    return text && JSON.parse(text);
  }

  post(route, message, options) {
    const headers = { 'Content-Type': 'application/json' };
    return this.api(route, { method: 'POST', headers, body: JSON.stringify(message), ...options });
  }

  addScene(name, body, filename = 'model.obj') {
    return this.api(`scenes?${new URLSearchParams({ filename, name })}`, { method: 'POST', body });
  }
}
