import { createClient, pinned } from 'merklight';
import { iden3Devnet } from 'merklight/devnet';
import { iden3 } from 'merklight/iden3';

export default async function read() {
  const net = await iden3Devnet({
    claims: [
      [1n, 42n],
      [2n, 43n],
    ],
  });
  const client = createClient({
    system: iden3({ endpoints: [net.endpoint().url], fetch: net.fetch, tree: 'claims' }),
    trust: pinned({ root: net.state() }),
  });
  const { values } = await client.getMany([1n, 3n]);
  return { present: Number(values[0]), absent: values[1] };
}
