import { createClient, pinned } from 'merklight';
import { cosmos } from 'merklight/cosmos';
import { cosmosDevnet } from 'merklight/devnet';

export default async function read() {
  const net = cosmosDevnet({ state: { wasm: [['0x01', '0x2a']] } });
  const client = createClient({
    system: cosmos({ endpoints: [net.endpoint().url], chainId: net.chainId, fetch: net.fetch }),
    trust: pinned(net.head()),
  });
  const { values } = await client.getMany(['0x01', '0x03'].map((key) => ({ store: 'wasm', key })));
  return { present: values[0][0], absent: values[1] };
}
