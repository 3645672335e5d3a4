// Types only: no page loads this file. `npm run types` generates the server's from its OpenAPI document.

/** @typedef {import('../../generated/api.js').components['schemas']} Schemas */
/** @typedef {Schemas['RenderRequest']} RenderRequest */
/** @typedef {Schemas['Light']} Light */
/** @typedef {Schemas['Summary']} Scene */
/** @typedef {Schemas['Asset']} Panorama */
/** @typedef {Schemas['Asset']} StoredImage */
/** @typedef {Schemas['Info']} ServerInfo */
/** @typedef {Schemas['FrameHeader']} FrameHeader */
/** @typedef {Schemas['ServerMessage']} StreamMessage */
/** @typedef {Extract<StreamMessage, {type: 'error'}>} StreamError */
/** @typedef {Schemas['Technique']} TechniqueChoice */
/** @typedef {Schemas['Uniform']} Uniform */
/** @typedef {Schemas['Diagnostic']} Diagnostic */
/** @typedef {Required<Pick<Schemas['Shader'], 'language' | 'mode' | 'source'>>} Program What a compiler reads. */
/** @typedef {Schemas['Shader'] & Program & {type: 'shader'}} Shader */
/** @typedef {Omit<Schemas['TechniqueEntry'], 'schema'> & {schema: Schema}} Technique */
/** @typedef {Schemas['Vector']} Vector */
/** @typedef {Schemas['Bounds']} Bounds */
/** @typedef {Schemas['Edit']} Edit */
/** @typedef {Schemas['EditBatch']} EditBatch */
/** @typedef {Scene & {results: ObjectSelection[]}} Edited */
/** @typedef {Schemas['ElementKind']} ElementKind */
/** @typedef {Schemas['Element']} MeshElement */
/** @typedef {Schemas['ObjectSelection']} ObjectSelection */
/** @typedef {Schemas['ObjectSummary']} ObjectSummary */

/** @typedef {Schemas['Camera'] & {position: Vector, target: Vector, up: Vector, fov_y: number}} Camera */
/** @typedef {RenderRequest & {camera: Camera, lights: Light[]}} View A resolved request, without a picture size. */
/** @typedef {{sceneId?: string, request?: RenderRequest, header: FrameHeader, image: Blob}} Frame A presenter's has no scene or request. */
/** @typedef {{request: RenderRequest, error: StreamError}} Failure */
/** @typedef {{width: number, height: number}} Size */
/** @typedef {{path: string, file: File}} PickedFile */

/**
 * The part of JSON Schema that the server publishes.
 * @typedef {{
 *   type?: string, description?: string, default?: any, enum?: string[], format?: string, $ref?: string,
 *   minimum?: number, exclusiveMinimum?: number, maximum?: number, maxItems?: number, 'x-kind'?: string,
 *   properties?: Record<string, Schema>, required?: string[], items?: Schema, oneOf?: Schema[],
 * }} Schema
 */

/** @typedef {{get(): any, set(value: any): void}} Binding Where a control's value lives; undefined is "not set". */
/** @typedef {{element: HTMLElement, refresh(): void}} Control `refresh` shows the binding's present value. */

/**
 * What a schema cannot say about a control.
 * @typedef {object} Hint
 * @property {string} [label]
 * @property {boolean} [advanced] Folded away.
 * @property {(siblings: any) => boolean} [when] Shown only while this holds for the enclosing object.
 * @property {() => [number, number]} [range] The slider's ends, where the schema's limits are too wide to be of use.
 * @property {boolean} [logarithmic]
 * @property {string} [whenEmpty] What an empty number box says, if not "auto".
 * @property {Record<string, Hint>} [fields] Hints for the properties of an object, or of a union's variants.
 * @property {(field: Field) => Control} [control] Replaces the control that the schema would get.
 */

/** @typedef {{label: string, schema: Schema, binding: Binding, hint: Hint}} Field */

export {};
