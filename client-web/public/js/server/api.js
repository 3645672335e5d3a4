/** @import {RenderRequest, Scene, View} from '../types.js' */

/** A refusal by the server, or a failure to reach it, which has status 0. */
export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {string} body A problem document, unless a proxy answered.
   */
  constructor(status, body = '') {
    super(status ? (detailOf(body) ?? `The server answered with status ${status}.`) : 'The server cannot be reached.');
    this.status = status;
  }
}

/**
 * @param {string} body
 * @returns {string | undefined}
 */
function detailOf(body) {
  try {
    return JSON.parse(body).detail;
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
 * @param {string} method
 * @param {string} route
 * @param {object} [message]
 * @param {Record<string, string>} [query]
 */
export async function send(method, route, message, query) {
  const content = message && { headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(message) };
  const response = await fetch(apiUrl(route, query), { method, ...content }).catch(() => {
    throw new ApiError(0);
  });
  if (!response.ok) throw new ApiError(response.status, await response.text());
  return response;
}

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
export function postFiles(url, body, onProgress, signal) {
  return new Promise((succeed, fail) => {
    const request = new XMLHttpRequest();
    request.open('POST', url);
    request.upload.onprogress = (event) => onProgress(event.total ? event.loaded / event.total : 0);
    request.onload = () => {
      if (request.status === 201) succeed(JSON.parse(request.responseText));
      else fail(new ApiError(request.status, request.responseText));
    };
    request.onerror = () => fail(new ApiError(0));
    request.onabort = () => fail(signal.reason);
    signal.addEventListener('abort', () => request.abort());
    request.send(body);
  });
}
