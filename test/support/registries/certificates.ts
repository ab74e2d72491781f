import { join } from 'node:path';
import { generate } from 'selfsigned';
import { createTemporaryDirectory, writeFiles } from '../repository.js';

/** Creates a private CA, with a certificate for 127.0.0.1 and one for a client, in PEM. */
export async function createCertificates() {
  const directory = createTemporaryDirectory();
  const issueCertificate = async (name, extension, ca?) => {
    const options = { keyType: 'ec', algorithm: 'sha256', extensions: [extension], ca };
    const { cert, private: key } = await generate([{ name: 'commonName', value: name }], options);
    writeFiles(directory, { [`${name}.pem`]: cert, [`${name}.key`]: key });
    return { certFile: join(directory, `${name}.pem`), keyFile: join(directory, `${name}.key`), cert, key };
  };
  const authority = await issueCertificate('authority', { name: 'basicConstraints', cA: true });
  const server = await issueCertificate(
    'server',
    { name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] },
    authority,
  );
  return {
    authority,
    client: await issueCertificate('client', { name: 'extKeyUsage', clientAuth: true }, authority),
    tls: { cert: server.cert, key: server.key },
    mutualTls: { cert: server.cert, key: server.key, ca: authority.cert, requestCert: true },
  };
}
