import { once } from 'node:events';
import { MessageChannel, Worker } from 'node:worker_threads';
import { afterAll } from '@jest/globals';

// pdf.js is slow to load and adds globals that the product must not rely on, so one thread reads a file's PDFs.
const READER = `
  const loading = import('unpdf');
  require('node:worker_threads').parentPort.on('message', ({ pdf, port }) =>
    loading
      .then(({ extractText }) => extractText(new Uint8Array(pdf)))
      .then(({ text }) => port.postMessage({ text }), (error) => port.postMessage({ error: String(error) })));`;

let reader: Worker | undefined;
afterAll(() => reader?.terminate());

/** The text of each page, on one line. */
export async function pagesOf(pdf: Buffer): Promise<string[]> {
  reader ??= new Worker(READER, { eval: true });
  const { port1, port2: port } = new MessageChannel();
  reader.postMessage({ pdf, port }, [port]);
  const [{ text, error }] = await once(port1, 'message').finally(() => port1.close());
  if (error) throw new Error(error);
  return Array.from(text, (page: string) => page.replace(/\s+/g, ' ').normalize('NFKC'));
}
