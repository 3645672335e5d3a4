// Types only: no page loads this file.

/** @import {RenderRequest, Schemas} from '../types.js' */

/** @typedef {Schemas['Technique']} Contender */
/** @typedef {Schemas['Compared']} Compared */
/** @typedef {Schemas['Studied']} Studied */
/** @typedef {Schemas['Measurement']} Measurement */

/** @typedef {'off' | 'wipe' | 'side_by_side'} Layout */
/** @typedef {number | 'reference'} Side A contender's index, or the reference. */

/**
 * What counts as the true picture. It keeps the settings of every kind, so that a change of kind loses nothing.
 * @typedef {object} Reference
 * @property {'converged_raytrace' | 'technique' | 'picture'} kind
 * @property {Contender} [technique]
 * @property {number} [samples]
 * @property {Schemas['Asset'] & {url: string}} [picture]
 */

/**
 * @typedef {object} StudyPlan
 * @property {string} parameter
 * @property {string} values As typed, with commas between them.
 * @property {Contender} technique
 * @property {Reference} reference
 */

/**
 * @typedef {object} Step
 * @property {string} title
 * @property {string} task What to do.
 * @property {string} look What to look for.
 * @property {string} question
 * @property {string} answer
 * @property {string} scene
 * @property {RenderRequest} view
 * @property {string} panel
 * @property {{contenders: Contender[], reference?: Reference, heat?: boolean, magnifier?: boolean}} [compare]
 * @property {{preset: string} & Partial<StudyPlan>} [study]
 * @property {number} [width] Of measured pictures on a server without a GPU, where the usual one would take long.
 */

/** @typedef {{title: string, summary: string, steps: Step[]}} Guide */

export {};
