/** @import {RenderRequest, Scene, Schemas, View} from '../types.js' */
import { Cell } from '../cell.js';
import { limiter } from './pacing.js';

/** Half of a student's usual quota, which leaves room for a second tab. */
const inTurn = limiter(8);
const MOST_TRIES = 6;

/** The latest refusal that may mean that the user has been signed out, or has lost a role. */
export const denial = new Cell(/** @type {ApiError | null} */ (null));

/** A refusal by the server, or a failure to reach it, which has status 0. */
export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {string} body A problem document, unless a proxy answered.
   * @param {string | null} retryAfter The header of that name.
   */
  constructor(status, body = '', retryAfter = null) {
    const problem = problemIn(body);
    super(status ? (problem?.detail ?? `The server answered with status ${status}.`) : 'The server cannot be reached.');
    this.status = status;
    /** The faults in a shader. */
    this.diagnostics = problem?.diagnostics ?? [];
    /** How long a busy server asked to be left alone, or 0 if waiting will not help. */
    this.waitMs = status === 429 || status === 503 ? Number(retryAfter) * 1000 || 0 : 0;
    if (status === 401 || status === 403) denial.set(this);
  }
}

/**
 * @param {string} body
 * @returns {Partial<Schemas['Problem']> | undefined}
 */
function problemIn(body) {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

/**
 * The address of a route. It is relative to the page, which may stand under a path prefix.
 * @param {string} route
 * @param {Record<string, string>} query
 */
export function apiUrl(route, query = {}) {
  const url = new URL(`api/v1/${route}`, document.baseURI);
  url.search = new URLSearchParams(query).toString();
  return url;
}

/** @type {(id: string, action?: string) => string} */
export const sceneRoute = (id, action) => `scenes/${encodeURIComponent(id)}${action ? `/${action}` : ''}`;

/**
 * Tries again for as long as the server says that it is busy, within reason.
 * @template T
 * @param {() => Promise<T>} request
 * @param {AbortSignal} [signal]
 */
async function patiently(request, signal) {
  for (let tries = 1; ; tries++) {
    try {
      signal?.throwIfAborted();
      return await request();
    } catch (error) {
      if (!(error instanceof ApiError && error.waitMs) || tries === MOST_TRIES) throw error;
      // Chance keeps a class that was refused together from coming back together.
      await new Promise((resume) => setTimeout(resume, error.waitMs * (1 + (Math.random() * tries) / 2)));
    }
  }
}

/**
 * For a request whose refusal the user should hear of at once.
 * @param {string} method
 * @param {string} route
 * @param {object} [message] A file goes as it is, and anything else as JSON.
 * @param {Record<string, string>} [query]
 * @param {AbortSignal} [signal]
 */
export async function sendOnce(method, route, message, query, signal) {
  const content =
    message instanceof Blob
      ? { body: message }
      : message && { headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(message) };
  const response = await inTurn(() => fetch(apiUrl(route, query), { method, signal, ...content })).catch(() => {
    throw signal?.aborted ? signal.reason : new ApiError(0);
  });
  if (!response.ok) throw new ApiError(response.status, await response.text(), response.headers.get('Retry-After'));
  return response;
}

/** @type {typeof sendOnce} */
export const send = (method, route, message, query, signal) =>
  patiently(() => sendOnce(method, route, message, query, signal), signal);

/** @type {(route: string, query?: Record<string, string>) => Promise<any>} */
export const getJson = async (route, query) => (await send('GET', route, undefined, query)).json();

/** @type {(route: string, message: object) => Promise<any>} */
export const postJson = async (route, message) => (await send('POST', route, message)).json();

/** @type {(id: string) => Promise<Scene>} */
export const getScene = (id) => getJson(sceneRoute(id));

/**
 * Has the server check a request and fill in what it would choose.
 * @param {string} id
 * @param {RenderRequest} request
 * @returns {Promise<View>}
 */
export function resolve(id, request) {
  return postJson(sceneRoute(id, 'resolve'), request);
}

/**
 * Posts files. Unlike fetch, XMLHttpRequest tells how much has been sent.
 * @param {URL} url
 * @param {Blob | FormData} body
 * @param {(share: number) => void} onProgress
 * @param {AbortSignal} signal
 * @returns {Promise<any>}
 */
function postFilesOnce(url, body, onProgress, signal) {
  return new Promise((succeed, fail) => {
    const request = new XMLHttpRequest();
    request.open('POST', url);
    request.upload.onprogress = (event) => onProgress(event.total ? event.loaded / event.total : 0);
    request.onload = () => {
      if (request.status === 201) succeed(JSON.parse(request.responseText));
      else fail(new ApiError(request.status, request.responseText, request.getResponseHeader('Retry-After')));
    };
    request.onerror = () => fail(new ApiError(0));
    request.onabort = () => fail(signal.reason);
    signal.addEventListener('abort', () => request.abort());
    request.send(body);
  });
}

/** @type {typeof postFilesOnce} */
export const postFiles = (url, body, onProgress, signal) =>
  patiently(() => postFilesOnce(url, body, onProgress, signal), signal);
