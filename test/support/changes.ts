/** One line for each of a report's changes, in the report's order. */
export const formatChanges = ({ changes }) =>
  changes.map(
    ({ breaking, kind, element, path, before, after }) =>
      `${breaking ? 'BREAKING ' : ''}${kind} ${element} ${path}: ${before} -> ${after}`,
  );
