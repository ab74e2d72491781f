import { getLocationText } from './memory.js';

const getScopedName = ({ scope, name }) => (scope === undefined ? name : `${scope} ${name}`);

/** Maps the scope and name of each attribute of `kind`, or of any kind, to its value. */
export const mapAttributes = ({ attributes }, kind?) =>
  Object.fromEntries(
    attributes
      .filter((attribute) => !kind || attribute.kind === kind)
      .map((attribute) => [getScopedName(attribute), attribute.value]),
  );

export const getAttributeText = ({ attributes }, name) =>
  getLocationText(attributes.find((attribute) => attribute.name === name).location);

export const listScopedNames = (elements) => elements.map(getScopedName);
