import type { Report } from '../model/report.js';
import type { Rule } from '../model/rule.js';
import { escapeLogCommands, toPrintableJson } from '../text/plain-text.js';
import { renderGitlab } from './gitlab.js';
import { renderJunit } from './junit.js';
import { renderMarkdown } from './markdown/index.js';
import { renderSarif } from './sarif.js';
import { renderText } from './text.js';

export const REPORT_FORMATS = ['text', 'json', 'markdown', 'sarif', 'junit', 'gitlab'] as const;

export type ReportFormat = (typeof REPORT_FORMATS)[number];

export interface RenderOptions {
  /** For the text report on a terminal. */
  colour?: boolean;
  rules: readonly Rule[];
  version: string;
}

const RENDERERS: Record<ReportFormat, (report: Report, options: RenderOptions) => string> = {
  text: renderText,
  json: toPrintableJson,
  markdown: (report) => escapeLogCommands(renderMarkdown(report)),
  sarif: renderSarif,
  junit: renderJunit,
  gitlab: renderGitlab,
};

/** The result ends with a newline, and is safe to print on a terminal or in a CI log. */
export function renderReport(report: Report, format: ReportFormat, options: RenderOptions): string {
  return RENDERERS[format](report, options);
}
