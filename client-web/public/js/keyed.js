/**
 * @template T
 * @typedef {{element: Element, update(item: T): void, dispose?(): void}} Row
 */

/**
 * Keeps one child for each item of a list. A row that stays is not rebuilt, which would take the focus from it.
 * @template {{id: string | number}} T
 * @param {Element} parent
 * @param {(item: T) => Row<T>} create
 * @returns {(items: T[]) => void}
 */
export function keyedList(parent, create) {
  /** @type {Map<T['id'], Row<T>>} */
  const rows = new Map();
  return (items) => {
    const listed = new Set(items.map(({ id }) => id));
    for (const [id, row] of rows) {
      if (listed.has(id)) continue;
      row.element.remove();
      row.dispose?.();
      rows.delete(id);
    }
    items.forEach((item, index) => {
      const row = rows.get(item.id) ?? create(item);
      rows.set(item.id, row);
      row.update(item);
      if (parent.children[index] !== row.element) parent.insertBefore(row.element, parent.children[index] ?? null);
    });
  };
}
