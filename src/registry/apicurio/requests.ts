import { getStorageConventions } from '../../formats/index.js';
import type { Submission } from '../clients/client.js';
import type { Request } from '../http/http.js';
import { type ApicurioNaming, DEFAULT_GROUP } from './naming.js';

// The requests that carry a schema, which is where versions 2 and 3 of the API differ most.

export interface SchemaRequests {
  /** To the group's artifacts: creates the artifact or adds a version, unless one has the same bytes. */
  create(submission: Submission): Request;
  /** To the artifact's versions. */
  addVersion(submission: Submission): Request;
}

/** The default group is stored as no group, and version 2 finds nothing under the word "default". */
function buildReferences(submission: Submission, naming: ApicurioNaming): object[] {
  return submission.references.map(({ name, subject, version }) => {
    const { group, artifact } = naming.locate(subject);
    return { groupId: group === DEFAULT_GROUP ? undefined : group, artifactId: artifact, version, name };
  });
}

export function createV2Requests(naming: ApicurioNaming): SchemaRequests {
  const addVersion = (submission: Submission): Request => {
    const references = buildReferences(submission, naming);
    const plain = references.length === 0;
    return {
      method: 'POST',
      headers: {
        'content-type': plain ? getStorageConventions(submission).mediaType : 'application/create.extended+json',
      },
      body: plain ? submission.text : JSON.stringify({ content: submission.text, references }),
    };
  };
  return {
    addVersion,
    create(submission) {
      const request = addVersion(submission);
      const headers = {
        ...request.headers,
        'x-registry-artifactid': naming.locate(submission.subject).artifact,
        'x-registry-artifacttype': getStorageConventions(submission).kind,
      };
      // Not `canonical`: that form sorts Avro fields, and would take a reordered record for the same one.
      return { ...request, headers, query: { ifExists: 'RETURN_OR_UPDATE' } };
    },
  };
}

export function createV3Requests(naming: ApicurioNaming): SchemaRequests {
  const createPostRequest = (body: object): Request => ({
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  const buildVersionBody = (submission: Submission): object => ({
    content: {
      content: submission.text,
      contentType: getStorageConventions(submission).mediaType,
      references: buildReferences(submission, naming),
    },
  });
  return {
    addVersion: (submission) => createPostRequest(buildVersionBody(submission)),
    create: (submission) => ({
      ...createPostRequest({
        artifactId: naming.locate(submission.subject).artifact,
        artifactType: getStorageConventions(submission).kind,
        firstVersion: buildVersionBody(submission),
      }),
      query: { ifExists: 'FIND_OR_CREATE_VERSION' },
    }),
  };
}
