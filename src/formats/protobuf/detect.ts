import type { SourceFile } from '../../model/source.js';
import { skipLeadingComments } from '../../text/top-level.js';

/** Whether the text starts with Protobuf's `syntax` or `edition` statement. */
export function declaresProtobuf({ text }: SourceFile): boolean {
  const statement = /(syntax\s*=\s*["']proto[23]|edition\s*=\s*["']\d{4})["']\s*;/y;
  statement.lastIndex = skipLeadingComments(text);
  return statement.test(text);
}
