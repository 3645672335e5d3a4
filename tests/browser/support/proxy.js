import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { connect } from 'node:net';

/** A reverse proxy that serves `target` under `prefix`, and nothing outside it. */
export async function proxyUnder(prefix, target) {
  const { hostname, port } = new URL(target);
  const sockets = new Set();
  const strays = [];

  const proxy = createServer((request, response) => {
    if (!request.url.startsWith(prefix)) strays.push(request.url);
    const { method, headers } = request;
    const path = request.url.slice(prefix.length - 1);
    const onward = httpRequest({ hostname, port, method, headers, path }, (answer) => {
      answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    request.pipe(onward.on('error', () => response.destroy()));
  });
  proxy.on('connection', (socket) => sockets.add(socket));
  proxy.on('upgrade', (request, socket) => {
    if (!request.url.startsWith(prefix)) strays.push(request.url);
    const onward = connect(port, hostname);
    sockets.add(onward);
    const headers = Object.entries(request.headers).map(([name, value]) => `${name}: ${value}\r\n`);
    onward.write(`GET ${request.url.slice(prefix.length - 1)} HTTP/1.1\r\n${headers.join('')}\r\n`);
    socket
      .on('error', () => onward.destroy())
      .pipe(onward.on('error', () => socket.destroy()))
      .pipe(socket);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${proxy.address().port}${prefix}`,
    strays,
    close() {
      proxy.close();
      sockets.forEach((socket) => socket.destroy());
    },
  };
}
