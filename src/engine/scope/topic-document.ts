import { isDataFile } from '../../catalog/file-names.js';
import type { Parsers } from '../../catalog/parsers.js';
import type { SourceFile } from '../../model/source.js';

export function isTopicDocument(source: SourceFile, parsers: Parsers): boolean {
  return isDataFile(source.path) && parsers.declaresTopics(source);
}
