import type { SourceFile } from '../../model/source.js';
import { scanTopLevel } from '../../text/top-level.js';

/** Also matches Swagger 2, so that it is reported as an error rather than skipped. */
export function declaresOpenApi(source: SourceFile): boolean {
  if (!/openapi|swagger/.test(source.text)) return false;
  const { members } = scanTopLevel(source);
  return /^\d/.test(members.get('openapi') ?? members.get('swagger') ?? '');
}
